// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RADAR_SCORE_H
#define DSVD_RADAR_SCORE_H

#include "ns3/dsvd-radar-trials.h"
#include "ns3/dsvd-result.h"

namespace ns3::dsvd
{

struct RadarScoreSpec
{
    double accuracy{1e-6}; ///< The miss that is allowed, as a share of the fusion centre's number
    bool iterates{false};  ///< A trial with a warning is one in which a power method stopped early
    std::string fix{};     ///< Advice against a miss that nothing explains
    std::string rankFix{}; ///< Advice against one that truncation explains
};

/**
 * Marks the result inaccurate if a statistic misses the fusion centre's by more than a fusion
 * centre with the same truncation would, and warns if that is over 5 %.
 *
 * @return The worst relative miss; nothing if there are no trials.
 */
std::optional<double> ScoreTrials(Result& result,
                                  const std::vector<RadarWorld::Trial>& trials,
                                  const RadarScoreSpec& spec = {});

} // namespace ns3::dsvd

#endif // DSVD_RADAR_SCORE_H
