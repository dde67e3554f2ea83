// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SCENE_SCORE_H
#define DSVD_SCENE_SCORE_H

#include "ns3/dsvd-result.h"
#include "ns3/dsvd-scene.h"

#include <optional>

namespace ns3::dsvd
{

/// A localization's result. The errors need the truth.
struct SceneScores
{
    RealMatrix estimates;           ///< A row for each node; NaN if it has no position
    std::optional<double> stress;   ///< The map's miss of the measured ranges, over their norm
    std::optional<double> edm;      ///< The paper's epsilon_R
    std::optional<double> position; ///< The paper's epsilon_X, which depends on the origin
    std::optional<double> rmse;     ///< Over all nodes, in the scene's unit
};

/// Scores a run of Svt or Refined, and warns of the nodes whose positions are not to be trusted.
SceneScores ScoreScene(Result& result, const Scene& scene);

} // namespace ns3::dsvd

#endif // DSVD_SCENE_SCORE_H
