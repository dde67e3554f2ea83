// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_MEASURED_LOSS_MODEL_H
#define DSVD_MEASURED_LOSS_MODEL_H

#include "ns3/dsvd-link-history.h"
#include "ns3/mobility-model.h"
#include "ns3/propagation-loss-model.h"

#include <unordered_map>

namespace ns3::dsvd
{

/// Measured gains, which may change over time. No signal passes between a pair that has none.
class MeasuredLossModel : public PropagationLossModel
{
  public:
    static TypeId GetTypeId();

    /// The radios, by index, and what to add to every strength to get a gain.
    void SetRadios(const std::vector<Ptr<MobilityModel>>& places, double offsetDb);

    /// The next two, and the gains, are for this channel from now on. One that has no strengths of
    /// its own takes those of channel 0, to which a new model is tuned.
    void Tune(uint8_t channel);

    void SetStrength(NodeIndex from, NodeIndex to, double rssiDbm);
    void Replay(std::shared_ptr<const LinkHistory> history);

  private:
    struct Band
    {
        std::unordered_map<uint32_t, double> strengths;
        HistoryPlayer player{nullptr};
    };

    double DoCalcRxPower(double txPowerDbm,
                         Ptr<MobilityModel> a,
                         Ptr<MobilityModel> b) const override;
    int64_t DoAssignStreams(int64_t stream) override;

    std::unordered_map<const MobilityModel*, NodeIndex> m_indices;
    double m_offsetDb{0};
    uint8_t m_channel{0};
    mutable std::unordered_map<uint8_t, Band> m_bands;
};

} // namespace ns3::dsvd

#endif // DSVD_MEASURED_LOSS_MODEL_H
