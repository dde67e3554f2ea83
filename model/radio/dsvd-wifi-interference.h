// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_WIFI_INTERFERENCE_H
#define DSVD_WIFI_INTERFERENCE_H

#include "ns3/dsvd-keyed-random.h"
#include "ns3/net-device-container.h"
#include "ns3/nstime.h"
#include "ns3/object.h"
#include "ns3/packet.h"
#include "ns3/random-variable-stream.h"
#include "ns3/spectrum-phy.h"
#include "ns3/spectrum-value.h"

#include <optional>
#include <vector>

namespace ns3::dsvd
{

/**
 * Wi-Fi traffic on its channels 1, 6 and 11, as 802.15.4 radios meet it: bursts that come at all
 * of them at once. A burst's power at each radio is log-normal, so a weak link loses more frames
 * than a strong one. The bursts follow from the seed and the time. They are put on the air only
 * around the radios' own frames, so an idle network costs no events.
 */
class WifiInterference : public Object
{
  public:
    static TypeId GetTypeId();

    WifiInterference();

    /// Disturbs these 802.15.4 devices, which keep this object alive.
    void Install(const NetDeviceContainer& devices, double offsetDb = 0);

    /// For radios that hop: from now on they are disturbed only by Disturb().
    void Uninstall();

    /// Gives a PHY the bursts on this channel, from now and for so long. Sets the attribute
    /// Channel.
    void Disturb(const Ptr<SpectrumPhy>& phy, uint8_t channel, const Time& duration);

    int64_t AssignStreams(int64_t stream);

    /// Whether the Wi-Fi channel that covers the radios' is busy. False if none does.
    bool IsBusy(const Time& time) const;

    /// The median power at which a burst arrives on the radios' channel; -infinity if none does.
    double GetPowerDbm() const;

    /// The chance that a frame of this length meets a burst there.
    double GetChanceToMeet(const Time& airtime) const;

    /// The chance that it meets one that is strong enough to spoil it, if it arrives at this power.
    double GetChanceToSpoil(const Time& airtime, double frameDbm) const;

  private:
    void DoDispose() override;
    void OnFrame(Ptr<const Packet> packet);
    void Burst(const Time& duration);
    void Strike(Ptr<SpectrumPhy> phy, uint32_t channel, const Time& duration);
    KeyedRandom GetDraws(uint32_t channel, const Time& time) const;
    double GetChanceToMeet(const Time& airtime, double share) const;

    double m_share{0};
    uint32_t m_channel{0};
    double m_powerDbm{0};
    double m_spreadDb{0};
    Time m_burst;

    Ptr<UniformRandomVariable> m_random;
    mutable std::optional<KeyedRandom> m_key;
    std::vector<Ptr<SpectrumPhy>> m_phys;
    Ptr<SpectrumValue> m_milliwatt; ///< The spectrum of a burst of 0 dBm
    double m_offsetDb{0};           ///< By which the PHYs are told that signals are weaker
    int64_t m_nextSlot{0};
};

} // namespace ns3::dsvd

#endif // DSVD_WIFI_INTERFERENCE_H
