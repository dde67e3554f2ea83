// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ENVIRONMENT_LOSS_MODEL_H
#define DSVD_ENVIRONMENT_LOSS_MODEL_H

#include "ns3/dsvd-keyed-random.h"
#include "ns3/mobility-model.h"
#include "ns3/nstime.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/random-variable-stream.h"

#include <array>
#include <optional>
#include <unordered_map>

namespace ns3::dsvd
{

/**
 * What a real place adds to the mean path loss: a fixed loss for each pair of nodes, for each
 * direction and for each channel, and Rician fading that changes slowly. Put it after a model of
 * the mean in the chain.
 *
 * Every draw follows from the seed, the pair and the time. So it keeps nothing for a pair, and the
 * channel is the same whatever is sent over it. A pair that moves keeps its fixed loss.
 */
class EnvironmentLossModel : public PropagationLossModel
{
  public:
    /// A Rician K of so many dB or more means no fading.
    static constexpr double NO_FADING_DB = 100;

    /// Two pairs in 10,000 gain more than so many times the spread. No link is planned for those.
    static constexpr double LINK_DEVIATIONS = 3.5;

    static TypeId GetTypeId();

    EnvironmentLossModel();

    /// The number that a radio has in the draws. By default it is its node's id.
    void Number(const Ptr<MobilityModel>& place, uint32_t number);

    /// Sets the attribute Channel, for radios that hop.
    void Tune(uint8_t channel)
    {
        m_channel = channel;
    }

    /// The gain in dB that never changes, on the channel of the attribute.
    double GetFixedDb(uint32_t from, uint32_t to) const;

    /// The gain in dB of the fading. It is the same both ways, and its mean power is 1.
    double GetFadeDb(uint32_t a, uint32_t b, const Time& time) const;

    /// The standard deviation of the two together.
    double GetSpreadDb() const;

  private:
    double DoCalcRxPower(double txPowerDbm,
                         Ptr<MobilityModel> a,
                         Ptr<MobilityModel> b) const override;
    int64_t DoAssignStreams(int64_t stream) override;
    KeyedRandom GetDraws(uint32_t a, uint32_t b) const;
    std::complex<double> GetNormals(const KeyedRandom& draws) const;
    uint32_t GetNumber(const Ptr<MobilityModel>& place) const;

    double m_shadowingDb{0};
    double m_asymmetryDb{0};
    double m_channelSpreadDb{0};
    double m_ricianKDb{0};
    Time m_coherence;
    uint32_t m_channel{0};

    Ptr<UniformRandomVariable> m_random;
    mutable std::optional<KeyedRandom> m_key;
    mutable std::pair<double, double> m_ricianK{0, 1}; ///< The last, in dB and as a ratio
    mutable std::array<std::pair<KeyedRandom, std::complex<double>>, 256> m_latest;
    mutable std::unordered_map<const MobilityModel*, uint32_t> m_numbers;
};

} // namespace ns3::dsvd

#endif // DSVD_ENVIRONMENT_LOSS_MODEL_H
