// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RADAR_TRIALS_H
#define DSVD_RADAR_TRIALS_H

#include "ns3/dsvd-detectors.h"
#include "ns3/dsvd-radar-geometry.h"
#include "ns3/dsvd-radar-signal.h"

#include <deque>
#include <functional>
#include <vector>

namespace ns3::dsvd
{

/**
 * The world of a run of many trials: it fetches each trial when the first node asks for it, hands
 * each node only its own row, and notes what the nodes conclude.
 */
class RadarWorld : public Object
{
  public:
    using Signals = std::pair<AnyMatrix, AnyMatrix>;
    using Receivers = std::shared_ptr<const std::vector<Index>>;

    struct Trial
    {
        double central;        ///< What a fusion centre would compute
        double statistic{NAN}; ///< Of the node that is furthest from that
        uint32_t reports{0};
        bool warned{false};
        std::optional<double> truncated{}; ///< The fusion centre's, with the detector's truncation
        std::optional<double> delay{};     ///< Of the echo that a search found
        std::optional<double> doppler{};
        std::optional<RadarTarget> target{}; ///< Where a detector that places targets put it
        double uncertainty{NAN};             ///< Of that position, in metres
        double skew{0};                      ///< The most samples by which a node moved a channel
        double startSeconds{0};              ///< When the first node took its samples
        double endSeconds{0};                ///< When the last one had its result
        Receivers receivers{};               ///< Whose samples count
        std::optional<double> threshold{};   ///< For those receivers, once it has been calibrated

        /// A trial on which no node has reported yet.
        static Trial Of(const Detector& detector, const Signals& signals, Receivers receivers);

        /// Notes one node's result.
        void Add(const Estimate& estimate);
    };

    /// S and R of the trial with this number. It is asked once for each, in order.
    using Source = std::function<Signals(Index)>;

    static TypeId GetTypeId();

    /// Synthetic trials, of which the odd ones have a target.
    static Source MakeSource(const RadarSpec& spec);

    RadarWorld(Index sensors, Source source, const ObjectFactory& detector);

    Ptr<Detector> MakeDetector() const;
    Rows Observe(Index trial, const std::vector<Index>& sensors);
    void Report(Index trial, const Receivers& receivers, const Estimate& estimate);

    /// Those that the members have finished.
    std::vector<Trial> GetTrials() const;

    /// The number of the trial with the largest statistic so far, and its S and R.
    const std::pair<Index, Signals>& GetStrongest() const;

    /// The first warning of any trial.
    const std::string& GetWarning() const;

  private:
    const Signals& GetSignals(Index trial) const;

    Index m_sensors;
    Source m_source;
    ObjectFactory m_detector;
    std::vector<Trial> m_trials;
    /// Of the last trials; members are never more than one apart.
    std::deque<Signals> m_signals;
    std::pair<Index, Signals> m_strongest;
    std::string m_warning;
};

/// Runs a detector once for each sample of its data, whose values do not matter, on a World's
/// trials.
class RadarTrials : public Algorithm
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;

    Task<Estimate> Run(Network& network, Samples& samples) override;

  private:
    Ptr<RadarWorld> m_world;
};

} // namespace ns3::dsvd

#endif // DSVD_RADAR_TRIALS_H
