// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-wifi-interference.h"

#include "ns3/double.h"
#include "ns3/dsvd-compat.h"
#include "ns3/dsvd-edge.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-lr-wpan-mend.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/lr-wpan-spectrum-value-helper.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-signal-parameters.h"
#include "ns3/spectrum-value.h"
#include "ns3/uinteger.h"

#include <utility>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(WifiInterference);

namespace
{

/// Each Wi-Fi channel covers four 802.15.4 channels, from 11, 16 and 21, and leaves the fifth free.
constexpr uint32_t FIRST_CHANNEL = 11;
constexpr uint32_t CHANNELS_PER_WIFI = 5;
constexpr uint32_t LAST_COVERED = 24;

/// The band over which ns-3 adds up the power on a channel.
constexpr double CHANNEL_HZ = 5e6;

/// The outer two of the four lie on its flanks.
constexpr double FLANK_DB = 14;

/// A burst of a millisecond spoils half of the frames than which it is so much stronger.
constexpr double SPOILING_DB = 1.5;

/// A burst so far below the edge of the range adds under a tenth to the thermal noise.
constexpr double NEGLIGIBLE_DB = 12;

/// The loss from the middle of a Wi-Fi channel to an 802.15.4 channel; infinite if that is free.
double
GetOffCentreDb(uint32_t channel)
{
    const uint32_t place = (channel - FIRST_CHANNEL) % CHANNELS_PER_WIFI;
    if (channel > LAST_COVERED || place == CHANNELS_PER_WIFI - 1)
    {
        return std::numeric_limits<double>::infinity();
    }
    return place == 0 || place == CHANNELS_PER_WIFI - 2 ? FLANK_DB : 0;
}

} // namespace

TypeId
WifiInterference::GetTypeId()
{
    using Self = WifiInterference;
    static TypeId tid =
        MakeTypeId<Self, Object>("WifiInterference")
            .AddAttribute("Share",
                          "Of the time that Wi-Fi is on the air, on each of its three channels",
                          DoubleValue(0),
                          MakeDoubleAccessor(&Self::m_share),
                          MakeDoubleChecker<double>(0, 1))
            .AddAttribute("Channel",
                          "The 802.15.4 channel that the radios are on",
                          UintegerValue(11),
                          MakeUintegerAccessor(&Self::m_channel),
                          MakeUintegerChecker<uint32_t>(11, 26))
            .AddAttribute(
                "PowerDbm",
                "The median of a burst at a radio, within an 802.15.4 channel that it covers fully",
                DoubleValue(-69),
                MakeDoubleAccessor(&Self::m_powerDbm),
                MakeDoubleChecker<double>(-150, 30))
            .AddAttribute("SpreadDb",
                          "The standard deviation of that power, over bursts and radios",
                          DoubleValue(8),
                          MakeDoubleAccessor(&Self::m_spreadDb),
                          MakeDoubleChecker<double>(0, 50))
            .AddAttribute("Burst",
                          "The length of one",
                          TimeValue(MilliSeconds(1)),
                          MakeTimeAccessor(&Self::m_burst),
                          MakeTimeChecker(MicroSeconds(10)));
    return tid;
}

WifiInterference::WifiInterference()
    : m_random(CreateObject<UniformRandomVariable>()),
      m_milliwatt(LrWpanSpectrumValueHelper().CreateTxPowerSpectralDensity(0, FIRST_CHANNEL))
{
    // It lies on all channels alike, since a PHY need not be tuned to the one that the losses are
    // drawn for.
    *m_milliwatt =
        LrWpanSpectrumValueHelper::TotalAvgPower(m_milliwatt, FIRST_CHANNEL) / CHANNEL_HZ;
}

void
WifiInterference::DoDispose()
{
    m_phys.clear();
    Object::DoDispose();
}

void
WifiInterference::Install(const NetDeviceContainer& devices, double offsetDb)
{
    m_offsetDb = offsetDb;
    for (auto each = devices.Begin(); each != devices.End(); ++each)
    {
        const auto device = DynamicCast<LrWpanNetDevice>(*each);
        if (!device)
        {
            Refuse("Wi-Fi interference is modelled only for 802.15.4 devices");
        }
        m_phys.emplace_back(device->GetPhy());
        device->GetPhy()->TraceConnectWithoutContext(
            "PhyTxBegin",
            MakeCallback(&WifiInterference::OnFrame, this));
    }
    devices.Get(0)->AggregateObject(this);
}

int64_t
WifiInterference::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    m_key.reset();
    return 1;
}

double
WifiInterference::GetPowerDbm() const
{
    return m_powerDbm - GetOffCentreDb(m_channel);
}

/// The random numbers of the burst that may cover this channel at this time.
KeyedRandom
WifiInterference::GetDraws(uint32_t channel, const Time& time) const
{
    if (!m_key)
    {
        m_key = KeyedRandom(static_cast<uint64_t>(m_random->GetValue(0, 0x1p53)));
    }
    return m_key->For((channel - FIRST_CHANNEL) / CHANNELS_PER_WIFI)
        .For(time.GetTimeStep() / m_burst.GetTimeStep());
}

bool
WifiInterference::IsBusy(const Time& time) const
{
    return std::isfinite(GetPowerDbm()) && GetDraws(m_channel, time).GetUniform() < m_share;
}

double
WifiInterference::GetChanceToMeet(const Time& airtime, double share) const
{
    return std::isfinite(GetPowerDbm())
               ? 1 - std::pow(1 - share, 1 + airtime.GetSeconds() / m_burst.GetSeconds())
               : 0;
}

double
WifiInterference::GetChanceToMeet(const Time& airtime) const
{
    return GetChanceToMeet(airtime, m_share);
}

double
WifiInterference::GetChanceToSpoil(const Time& airtime, double frameDbm) const
{
    const double shortDb = frameDbm + SPOILING_DB - GetPowerDbm();
    const double strong =
        m_spreadDb > 0 ? std::erfc(shortDb / m_spreadDb / M_SQRT2) / 2 : (shortDb < 0 ? 1 : 0);
    return GetChanceToMeet(airtime, m_share * strong);
}

void
WifiInterference::OnFrame(Ptr<const Packet> /* packet */)
{
    // The longest frame and its ACK, and then the backoff and carrier sense of a frame that follows
    const Time horizon = MilliSeconds(10);
    const Time now = Simulator::Now();
    m_nextSlot = std::max(m_nextSlot, now.GetTimeStep() / m_burst.GetTimeStep());
    for (; m_burst * m_nextSlot < now + horizon; ++m_nextSlot)
    {
        if (const Time start = std::max(now, m_burst * m_nextSlot); IsBusy(start))
        {
            Simulator::Schedule(start - now,
                                &WifiInterference::Burst,
                                this,
                                m_burst * (m_nextSlot + 1) - start);
        }
    }
}

/// Gives one radio the burst that is on the air now, at the power that it has there.
void
WifiInterference::Strike(Ptr<SpectrumPhy> phy, uint32_t channel, const Time& duration)
{
    const KeyedRandom draws =
        GetDraws(channel, Simulator::Now()).For(phy->GetDevice()->GetNode()->GetId());
    const double dbm =
        m_powerDbm - GetOffCentreDb(channel) + m_spreadDb * draws.GetNormals().real() - m_offsetDb;
    if (dbm > LR_WPAN_EDGE_DBM - NEGLIGIBLE_DB)
    {
        const auto signal = Create<SpectrumSignalParameters>();
        signal->psd = m_milliwatt->Copy();
        *signal->psd *= std::pow(10, dbm / 10);
        signal->duration = duration;
        Interfere(DynamicCast<LrWpanPhy>(phy), signal);
    }
}

void
WifiInterference::Burst(const Time& duration)
{
    for (const Ptr<SpectrumPhy>& phy : m_phys)
    {
        Strike(phy, m_channel, duration);
    }
}

void
WifiInterference::Uninstall()
{
    for (const Ptr<SpectrumPhy>& phy : std::exchange(m_phys, {}))
    {
        phy->TraceDisconnectWithoutContext("PhyTxBegin",
                                           MakeCallback(&WifiInterference::OnFrame, this));
    }
}

void
WifiInterference::Disturb(const Ptr<SpectrumPhy>& phy, uint8_t channel, const Time& duration)
{
    m_channel = channel;
    const Time now = Simulator::Now();
    for (Time start = now; start < now + duration;)
    {
        const Time end = m_burst * (start.GetTimeStep() / m_burst.GetTimeStep() + 1);
        if (IsBusy(start))
        {
            Simulator::Schedule(start - now,
                                &WifiInterference::Strike,
                                this,
                                phy,
                                m_channel,
                                std::min(end, now + duration) - start);
        }
        start = end;
    }
}

} // namespace ns3::dsvd
