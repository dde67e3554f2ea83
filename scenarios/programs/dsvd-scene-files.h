// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SCENE_FILES_H
#define DSVD_SCENE_FILES_H

#include "ns3/dsvd-scene.h"
#include "ns3/dsvd-table.h"

#include <string>
#include <vector>

namespace ns3::dsvd
{

// Each reader throws InputError, and adds to `warnings` what it left out.

/**
 * The scene's ranges, from `a,b,distance` or a square table with gaps. A column `weight` or `sigma`
 * gives its weights. The readings of a pair, and their weights, are combined by their medians.
 *
 * @param source The file that named the scene's first nodes, if one did. Those that it lacks are
 *        added with a warning, and their truth is NaN.
 */
void ReadRanges(const std::string& path,
                const std::string& source,
                Scene& scene,
                std::vector<std::string>& warnings);

/// The scene's anchors and so its dimensions, from `node,x,y[,z]`.
void ReadAnchors(const std::string& path, Scene& scene, std::vector<std::string>& warnings);

/// From `x,y,radius`.
std::vector<Obstacle> ReadObstacles(const std::string& path, std::vector<std::string>& warnings);

} // namespace ns3::dsvd

#endif // DSVD_SCENE_FILES_H
