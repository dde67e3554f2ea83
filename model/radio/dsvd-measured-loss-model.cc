// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-measured-loss-model.h"

#include "ns3/dsvd-type-names.h"

#include <cmath>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(MeasuredLossModel);

namespace
{

uint32_t
MakeKey(NodeIndex from, NodeIndex to)
{
    return uint32_t{from} << 16 | to;
}

} // namespace

TypeId
MeasuredLossModel::GetTypeId()
{
    static TypeId tid = MakeTypeId<MeasuredLossModel, PropagationLossModel>("MeasuredLossModel");
    return tid;
}

void
MeasuredLossModel::SetRadios(const std::vector<Ptr<MobilityModel>>& places, double offsetDb)
{
    m_offsetDb = offsetDb;
    for (size_t i = 0; i < places.size(); ++i)
    {
        m_indices[PeekPointer(places[i])] = i;
    }
}

void
MeasuredLossModel::Tune(uint8_t channel)
{
    m_channel = channel;
}

void
MeasuredLossModel::SetStrength(NodeIndex from, NodeIndex to, double rssiDbm)
{
    m_bands[m_channel].strengths[MakeKey(from, to)] = rssiDbm;
}

void
MeasuredLossModel::Replay(std::shared_ptr<const LinkHistory> history)
{
    m_bands[m_channel].player = HistoryPlayer(std::move(history));
}

double
MeasuredLossModel::DoCalcRxPower(double txPowerDbm,
                                 Ptr<MobilityModel> a,
                                 Ptr<MobilityModel> b) const
{
    constexpr double NO_SIGNAL_DB = -1000;
    Band& band = m_bands[m_bands.count(m_channel) > 0 ? m_channel : 0];
    band.player.Advance([&](const LinkChange& change) {
        band.strengths[MakeKey(change.from, change.to)] = change.rssiDbm;
    });
    const auto found =
        band.strengths.find(MakeKey(m_indices.at(PeekPointer(a)), m_indices.at(PeekPointer(b))));
    return txPowerDbm + (found == band.strengths.end() || std::isnan(found->second)
                             ? NO_SIGNAL_DB
                             : found->second + m_offsetDb);
}

int64_t
MeasuredLossModel::DoAssignStreams(int64_t /* stream */)
{
    return 0;
}

} // namespace ns3::dsvd
