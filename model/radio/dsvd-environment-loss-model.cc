// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-environment-loss-model.h"

#include "ns3/double.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <algorithm>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(EnvironmentLossModel);

namespace
{

/// The parts of a pair's draws. That of a channel has the parts SPREAD, OFFSET and KNOTS.
enum Part : uint64_t
{
    FIXED,
    SPREAD,
    OFFSET,
    KNOTS,
    CHANNELS_FROM,
};

/// A fade blends independent draws at knots in time, with a cosine and a sine. Over this share of
/// the knots' distance, its correlation falls to 1/2.
constexpr double HALF_CORRELATION = 0.787;

} // namespace

TypeId
EnvironmentLossModel::GetTypeId()
{
    using Self = EnvironmentLossModel;
    static TypeId tid =
        MakeTypeId<Self, PropagationLossModel>("EnvironmentLossModel")
            .AddAttribute(
                "Shadowing",
                "Standard deviation in dB of a fixed loss for each pair, the same both ways",
                DoubleValue(0),
                MakeDoubleAccessor(&Self::m_shadowingDb),
                MakeDoubleChecker<double>(0, 30))
            .AddAttribute("Asymmetry",
                          "That of the difference between a pair's two directions",
                          DoubleValue(0),
                          MakeDoubleAccessor(&Self::m_asymmetryDb),
                          MakeDoubleChecker<double>(0, 30))
            .AddAttribute("ChannelSpread",
                          "That of a pair's loss over the channels",
                          DoubleValue(0),
                          MakeDoubleAccessor(&Self::m_channelSpreadDb),
                          MakeDoubleChecker<double>(0, 30))
            .AddAttribute("Fading",
                          "Rician K in dB, the steady power over the scattered; 100 for no fading",
                          DoubleValue(NO_FADING_DB),
                          MakeDoubleAccessor(&Self::m_ricianKDb),
                          MakeDoubleChecker<double>(-100, NO_FADING_DB))
            .AddAttribute("Coherence",
                          "The time in which the correlation of a fade falls to 1/2",
                          TimeValue(Seconds(1)),
                          MakeTimeAccessor(&Self::m_coherence),
                          MakeTimeChecker(MicroSeconds(1)))
            .AddAttribute("Channel",
                          "The channel that the radios are on",
                          UintegerValue(11),
                          MakeUintegerAccessor(&Self::m_channel),
                          MakeUintegerChecker<uint32_t>());
    return tid;
}

EnvironmentLossModel::EnvironmentLossModel()
    : m_random(CreateObject<UniformRandomVariable>())
{
    m_latest.fill({KeyedRandom(), KeyedRandom().GetNormals()});
}

void
EnvironmentLossModel::Number(const Ptr<MobilityModel>& place, uint32_t number)
{
    m_numbers[PeekPointer(place)] = number;
}

uint32_t
EnvironmentLossModel::GetNumber(const Ptr<MobilityModel>& place) const
{
    const auto [found, isNew] = m_numbers.try_emplace(PeekPointer(place), m_numbers.size());
    if (isNew)
    {
        // A mobility model that belongs to no node is numbered as it comes, beyond all nodes.
        const Ptr<Node> node = place->GetObject<Node>();
        found->second = node ? node->GetId() : UINT32_MAX - found->second;
    }
    return found->second;
}

KeyedRandom
EnvironmentLossModel::GetDraws(uint32_t a, uint32_t b) const
{
    if (!m_key)
    {
        m_key = KeyedRandom(static_cast<uint64_t>(m_random->GetValue(0, 0x1p53)));
    }
    return m_key->For(uint64_t{std::min(a, b)} << 32 | std::max(a, b));
}

/// An ACK has the draws of its frame, so the latest are remembered.
std::complex<double>
EnvironmentLossModel::GetNormals(const KeyedRandom& draws) const
{
    auto& [key, normals] = m_latest[draws.GetBelow(m_latest.size())];
    if (!(key == draws))
    {
        key = draws;
        normals = draws.GetNormals();
    }
    return normals;
}

double
EnvironmentLossModel::GetFixedDb(uint32_t from, uint32_t to) const
{
    const KeyedRandom pair = GetDraws(from, to);
    const std::complex<double> both = GetNormals(pair.For(FIXED));
    const double gain =
        m_shadowingDb * both.real() + m_asymmetryDb * both.imag() * (from < to ? 0.5 : -0.5);
    return m_channelSpreadDb > 0
               ? gain + m_channelSpreadDb *
                            GetNormals(pair.For(CHANNELS_FROM + m_channel).For(SPREAD)).real()
               : gain;
}

double
EnvironmentLossModel::GetFadeDb(uint32_t a, uint32_t b, const Time& time) const
{
    if (m_ricianKDb >= NO_FADING_DB)
    {
        return 0;
    }
    const KeyedRandom link = GetDraws(a, b).For(CHANNELS_FROM + m_channel);
    const double place = HALF_CORRELATION * time.GetDouble() / m_coherence.GetDouble() +
                         link.For(OFFSET).GetUniform();
    const auto knot = static_cast<uint64_t>(place);
    const double angle = M_PI / 2 * (place - static_cast<double>(knot));
    const std::complex<double> scattered =
        std::cos(angle) * GetNormals(link.For(KNOTS).For(knot)) +
        std::sin(angle) * GetNormals(link.For(KNOTS).For(knot + 1));
    if (m_ricianK.first != m_ricianKDb)
    {
        m_ricianK = {m_ricianKDb, std::pow(10, m_ricianKDb / 10)};
    }
    const double k = m_ricianK.second;
    return 10 * std::log10(std::norm(std::sqrt(k) + scattered * M_SQRT1_2) / (k + 1));
}

double
EnvironmentLossModel::GetSpreadDb() const
{
    // A fade's rises are the smaller the larger K is. Under Rayleigh fading they reach some 7 dB.
    const double fadeDb =
        m_ricianKDb >= NO_FADING_DB ? 0 : std::min(3.0, 6.14 / std::pow(10, m_ricianKDb / 20));
    return std::hypot(std::hypot(m_shadowingDb, m_asymmetryDb / 2), m_channelSpreadDb, fadeDb);
}

double
EnvironmentLossModel::DoCalcRxPower(double txPowerDbm,
                                    Ptr<MobilityModel> a,
                                    Ptr<MobilityModel> b) const
{
    const uint32_t from = GetNumber(a);
    const uint32_t to = GetNumber(b);
    return txPowerDbm + GetFixedDb(from, to) + GetFadeDb(from, to, Simulator::Now());
}

int64_t
EnvironmentLossModel::DoAssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    m_key.reset();
    return 1;
}

} // namespace ns3::dsvd
