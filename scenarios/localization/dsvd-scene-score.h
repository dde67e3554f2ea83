// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SCENE_SCORE_H
#define DSVD_SCENE_SCORE_H

#include "ns3/dsvd-result.h"
#include "ns3/dsvd-scene.h"

#include <optional>

namespace ns3::dsvd
{

/// A range that runs long by more than the noise explains.
struct SuspectRange
{
    Index a;
    Index b;
    double distance; ///< Between the two nodes in the best fit to the other ranges
};

/// A localization's result. The errors need the truth, and cover the nodes that have one.
struct SceneScores
{
    RealMatrix estimates;           ///< A row for each node; NaN if it has no position
    std::optional<double> stress;   ///< The map's miss of the measured ranges, over their norm
    std::optional<double> edm;      ///< The paper's epsilon_R
    std::optional<double> position; ///< The paper's epsilon_X, which depends on the origin
    std::optional<double> rmse;     ///< Anchors included, in the scene's unit

    RealVector uncertainties{};          ///< Each node's own standard error; NaN if it gave none
    std::optional<double> uncertainty{}; ///< Their root mean square
    std::optional<double> noise{};       ///< Of the ranges, relative, as their best fit shows it
    std::vector<SuspectRange> suspects{};
    RealVector bounds{};           ///< Each node's Cramer-Rao bound, or NaN; empty without a truth
    std::optional<double> bound{}; ///< The same for the rmse
};

/**
 * Scores a run of a Localization, and warns of the nodes whose positions are not to be trusted.
 * That verdict rests on the ranges and the anchors. A truth only adds to it. A node that is dead or
 * outside at the end has no position, and its ranges do not count.
 */
SceneScores ScoreScene(Result& result, const Scene& scene);

} // namespace ns3::dsvd

#endif // DSVD_SCENE_SCORE_H
