// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LINK_LOSS_MODEL_H
#define DSVD_LINK_LOSS_MODEL_H

#include "ns3/dsvd-frame-loss.h"
#include "ns3/dsvd-operation.h"
#include "ns3/mobility-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/traced-callback.h"

#include <map>
#include <set>

namespace ns3::dsvd
{

/**
 * Adds frame loss to a physical channel, and blocks links. It belongs last in a chain of loss
 * models. A lost frame is a deep fade: that receiver neither decodes nor senses it.
 */
class LinkLossModel : public PropagationLossModel
{
  public:
    using SignalCallback = void (*)(const MobilityModel* from,
                                    const MobilityModel* to,
                                    double dbm,
                                    bool lost);

    static TypeId GetTypeId();
    LinkLossModel();

    void SetLoss(const FrameLoss& loss);

    /// For traces: the channel, and the dB by which signals are truly stronger than the PHY is
    /// told.
    void Describe(uint8_t channel, double offsetDb)
    {
        m_channel = channel;
        m_offsetDb = offsetDb;
    }

    uint8_t GetChannel() const
    {
        return m_channel;
    }

    double GetOffset() const
    {
        return m_offsetDb;
    }

    /// No signal passes between these two, in either direction.
    void Block(const Ptr<MobilityModel>& a, const Ptr<MobilityModel>& b);

    /// While it is shielded, no frame reaches this radio or leaves it.
    void Shield(const Ptr<MobilityModel>& radio, bool shielded);

  private:
    using Pair = std::pair<const MobilityModel*, const MobilityModel*>;

    double DoCalcRxPower(double txPowerDbm,
                         Ptr<MobilityModel> a,
                         Ptr<MobilityModel> b) const override;
    int64_t DoAssignStreams(int64_t stream) override;

    uint8_t m_channel{0};
    double m_offsetDb{0};
    FrameLoss m_loss;
    Ptr<UniformRandomVariable> m_random;
    std::set<Pair> m_blocked;
    std::set<const MobilityModel*> m_shielded;
    mutable std::map<Pair, FrameLoss::State> m_states;
    TracedCallback<const MobilityModel*, const MobilityModel*, double, bool> m_signalTrace;
};

} // namespace ns3::dsvd

#endif // DSVD_LINK_LOSS_MODEL_H
