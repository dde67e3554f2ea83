// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SCENE_H
#define DSVD_SCENE_H

#include "ns3/dsvd-matrix.h"
#include "ns3/dsvd-topology.h"

#include <optional>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/// A disc, and in 3-D an upright pillar. It blocks ranging and the radio link alike.
struct Obstacle
{
    double x;
    double y;
    double radius;
};

/// What localization starts from, and the truth if it is known.
struct Scene
{
    std::vector<std::string> names;
    RealMatrix truth;   ///< A row for each node, of NaN where it is unknown; or empty
    RealMatrix ranges;  ///< Symmetric, with a zero diagonal, and NaN where none was measured
    RealMatrix anchors; ///< A row for each node: NaN unless it is an anchor
    std::vector<Obstacle> obstacles;

    RealMatrix weights{}; ///< Of each range, in proportion to 1 / its variance; empty if not given
    bool weightsAreAbsolute{false}; ///< They are 1 / the variance itself

    bool below{false}; ///< The anchors share a plane, and the other nodes lie below it

    // What is known of made-up ranges. Only the scores read it.
    std::optional<double> noise{};                   ///< Relative standard deviation
    std::vector<std::pair<Index, Index>> outliers{}; ///< The pairs a < b that run long

    /// Starts `ranges` with none measured. Throws InputError if there are too many nodes.
    void ForgetRanges();

    void SetRange(Index a, Index b, double range);
    std::vector<Index> ListAnchors() const;

    /// Calls visit(a, b) for each measured pair with a < b.
    template <class Visit>
    void ForEachRange(Visit visit) const
    {
        for (Index a = 0; a < ranges.rows(); ++a)
        {
            for (Index b = a + 1; b < ranges.rows(); ++b)
            {
                if (!std::isnan(ranges(b, a)))
                {
                    visit(a, b);
                }
            }
        }
    }

    /// Unmeasured entries over N^2, as the paper counts.
    double GetMissingShare() const;
};

/// Exact ranges between all these points. Nodes are named by number, and there are no anchors yet.
Scene MakeScene(const RealMatrix& points);

/// Points uniform in a square or cube. The same RngRun gives the same ones.
RealMatrix DrawPoints(Index nodes, Index dimensions, double side);

RealMatrix ToPoints(const std::vector<Vector>& positions, Index dimensions);

/// Removes the ranges that pass through it.
void AddObstacle(Scene& scene, const Obstacle& obstacle);

/**
 * Adds discs until the missing share is nearest the target. In a square of this corner and side,
 * each has a radius of 3 % of the side, lies 10 % from the edges, and keeps 6 % from every node.
 * Where the nodes stand too close for that, both shares are halved until it fits.
 */
void AddRandomObstacles(Scene& scene, double missing, const Eigen::Vector2d& corner, double side);

/// Removes the ranges beyond a limit.
void LimitRanges(Scene& scene, double limit);

/// Multiplies each range by 1 + noise times a standard normal number, without its sign.
void AddRangingNoise(Scene& scene, double noise);

/// Lengthens each range, with this chance, by 0.1 to 0.4 of `side`, as without a line of sight.
void AddOutliers(Scene& scene, double share, double side);

/// Makes the first nodes anchors, at their true positions.
void TakeAnchors(Scene& scene, Index count);

/// The scene of these nodes alone, which must be in ascending order.
Scene SelectNodes(const Scene& scene, const std::vector<Index>& nodes);

/// Throws InputError unless the anchors fix the map and the ranges join all nodes.
void CheckScene(const Scene& scene);

/**
 * The 2-D scene of a 3-D one in which all nodes but the anchors stand at one height. Each range
 * becomes its horizontal part, with a weight that allows for its slope. Throws InputError.
 */
Scene Flatten(const Scene& scene, double height);

/// How far the anchors are from one line or plane: their least extent over their greatest. If the
/// other nodes lie `below`, a plane is enough, and this is how far they are from a line.
double GetAnchorSpread(const Scene& scene);

/// For anchors with too little spread: what they lie on, and what to do about it.
std::string DescribeMirror(const Scene& scene);

/// The network: the measured pairs are its links. The radio reaches `range`, or further if a link
/// needs it. It has positions only if every true one is known.
Topology MakeTopology(const Scene& scene, double range = 0);

} // namespace ns3::dsvd

#endif // DSVD_SCENE_H
