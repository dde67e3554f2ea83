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
#include "ns3/spectrum-signal-parameters.h"

#include <optional>
#include <vector>

namespace ns3::dsvd
{

/**
 * Wi-Fi traffic on its channels 1, 6 and 11, as 802.15.4 radios meet it: bursts that reach all of
 * them at one power. The bursts follow from the seed and the time. They are put on the air only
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

    /// The power at which a burst arrives on the radios' channel; -infinity if none does.
    double GetPowerDbm() const;

    /// The chance that a frame of this length meets a burst there.
    double GetChanceToMeet(const Time& airtime) const;

  private:
    void DoDispose() override;
    void OnFrame(Ptr<const Packet> packet);
    void Burst(const Time& duration);
    Ptr<SpectrumSignalParameters> MakeBurst(const Time& duration) const;

    double m_share{0};
    uint32_t m_channel{0};
    double m_powerDbm{0};
    Time m_burst;

    Ptr<UniformRandomVariable> m_random;
    mutable std::optional<KeyedRandom> m_key;
    std::vector<Ptr<SpectrumPhy>> m_phys;
    double m_offsetDb{0}; ///< By which the PHYs are told that signals are weaker
    int64_t m_nextSlot{0};
};

} // namespace ns3::dsvd

#endif // DSVD_WIFI_INTERFERENCE_H
