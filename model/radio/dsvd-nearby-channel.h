// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_NEARBY_CHANNEL_H
#define DSVD_NEARBY_CHANNEL_H

#include "ns3/mobility-model.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/spectrum-value.h"

#include <deque>
#include <vector>

namespace ns3::dsvd
{

/**
 * An 802.15.4 channel for large networks. ns-3's own hands every frame to every radio. This one
 * hands it to those within NearRadius. All farther senders still interfere: their mean power over
 * a frame is added to its receiver's noise. Nodes may move. Under an EnvironmentLossModel, a
 * farther radio also gets a frame that comes as strong as at that radius. Antennas are taken to be
 * isotropic.
 */
class NearbyChannel : public SingleModelSpectrumChannel
{
  public:
    /// The PHY locks on to signals 6 dB below the edge of the range. So the near radius is where
    /// the mean signal is this much below it.
    static constexpr double MARGIN_DB = 6.5;

    static TypeId GetTypeId();

    void AddRx(Ptr<SpectrumPhy> phy) override;
    void StartTx(Ptr<SpectrumSignalParameters> signal) override;

  private:
    struct Radio
    {
        Ptr<SpectrumPhy> phy;
        Ptr<MobilityModel> mobility;
        Ptr<SpectrumValue> noise; ///< The PHY's own, changed in place
        Ptr<SpectrumValue> thermalNoise;
        uint32_t context{0};
    };

    struct Transmission
    {
        Vector position;
        int64_t start;
        int64_t end;
    };

    void DoDispose() override;
    void Adopt();
    void OnCourseChange(Ptr<const MobilityModel> mobility);
    void RefreshPositions();
    void AddFarNoise(const std::vector<size_t>& receivers,
                     const Ptr<const SpectrumValue>& power,
                     const Vector& origin,
                     int64_t start);

    double m_nearRadius{0};
    double m_edgeLossDb{0};
    double m_exponent{0};
    double m_outerRadius{0}; ///< Up to which shadowing or fading may lift a signal over the edge
    std::vector<Radio> m_radios;
    std::vector<Vector> m_positions;
    std::vector<size_t> m_moving;
    bool m_stale{true};
    std::deque<Transmission> m_recent;
    int64_t m_longest{0};
};

} // namespace ns3::dsvd

#endif // DSVD_NEARBY_CHANNEL_H
