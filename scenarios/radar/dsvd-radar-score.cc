// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-radar-score.h"

#include "ns3/dsvd-error.h"

#include <iomanip>

namespace ns3::dsvd
{

namespace
{

/// A miss that a user should hear of, even if it has a reason.
constexpr double NOTABLE = 0.05;

/// As a share of the fusion centre's statistic. What is not a number is infinitely far off.
double
GetShare(double difference, const RadarWorld::Trial& trial)
{
    const double share = difference == 0 ? 0 : difference / std::abs(trial.central);
    return std::isnan(share) ? INFINITY : share;
}

} // namespace

std::optional<double>
ScoreTrials(Result& result,
            const std::vector<RadarWorld::Trial>& trials,
            const RadarScoreSpec& spec)
{
    if (trials.empty())
    {
        result.Warn(Status::INCOMPLETE, "the nodes finished no trial, so there is no statistic");
        return std::nullopt;
    }
    double worst = 0;
    double worstLoss = 0;
    double shortfall = 0;
    size_t wrong = 0;
    for (const RadarWorld::Trial& trial : trials)
    {
        const double attainable = trial.truncated.value_or(trial.central);
        const double miss = GetShare(std::abs(trial.statistic - trial.central), trial);
        const double loss = GetShare(std::abs(attainable - trial.central), trial);
        worst = std::max(worst, miss);
        worstLoss = std::max(worstLoss, std::min(loss, miss));
        if (spec.iterates && trial.warned && trial.statistic < attainable)
        {
            // A power method nears its value from below.
            shortfall += GetShare(attainable - trial.statistic, trial);
        }
        else if (!std::isfinite(miss) || miss > loss + spec.accuracy)
        {
            ++wrong;
        }
    }
    shortfall /= static_cast<double>(trials.size());

    const std::string off =
        Text("the statistic is up to ", std::setprecision(2), worst, " off the fusion centre's");
    if (!std::isfinite(worst))
    {
        result.Warn(Status::INACCURATE,
                    "the statistic, or its miss of the fusion centre's, is not finite; scale the "
                    "data nearer to 1");
    }
    else if (wrong > 0)
    {
        const std::string explained =
            Text(", of which truncation explains ", std::setprecision(2), worstLoss);
        result.Warn(Status::INACCURATE,
                    off + (worstLoss > 0 ? explained : "") +
                        (trials.size() > 1
                             ? Text(", and is wrong in ", wrong, " of ", trials.size(), " trials")
                             : "") +
                        spec.fix);
    }
    else if (shortfall > NOTABLE)
    {
        result.Warn(Status::INACCURATE,
                    Text("the power method falls short of its value by ",
                         std::setprecision(2),
                         shortfall,
                         Spell(" on average; raise {powerIterations}")));
    }
    else if (worstLoss > NOTABLE)
    {
        result.Warn(Status::OK,
                    off + "; truncation explains " +
                        (worst > worstLoss + spec.accuracy
                             ? Text(std::setprecision(2), worstLoss, " of that")
                             : "that") +
                        spec.rankFix);
    }
    return worst;
}

} // namespace ns3::dsvd
