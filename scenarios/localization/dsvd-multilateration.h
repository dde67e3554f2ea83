// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_MULTILATERATION_H
#define DSVD_MULTILATERATION_H

#include "ns3/dsvd-keyed-random.h"
#include "ns3/dsvd-matrix.h"

#include <cstdint>
#include <vector>

namespace ns3::dsvd
{

// How ranges err, and where the ranges of one node put it.

/// A position. In 2-D its z is zero.
using Place = Eigen::Vector3d;

/// Of up to three coordinates.
Place ToPlace(const RealVector& coordinates);

/**
 * Repeatable choices that look random. They take no stream of ns-3's, so the same
 * ranges give the same map on every radio, and two nodes that share a seed draw the same numbers.
 */
class Dice
{
  public:
    explicit Dice(uint64_t seed);

    /// Uniform on [0, 1).
    double Roll();

    /// Uniform on 0 to count - 1.
    size_t Pick(size_t count);

    /// Uniform in a cube of side 1 about the origin.
    Place RollPlace(Index dimensions);

  private:
    KeyedRandom m_random;
    uint64_t m_rolls{0};
};

/**
 * A range's standard deviation is the noise times its span. Some ranges run long by far more, as
 * without a line of sight. A range's miss is how many standard deviations it is too long.
 */
struct RangeModel
{
    /// Noise below this is rounding, and the ranges count as exact.
    static constexpr double EXACT = 1e-6;

    /// A range that misses by more is suspect.
    static constexpr double SUSPECT = 4;

    /// The range itself, but no range is trusted as if it were far shorter than the mean one.
    static double GetSpan(double range, double meanRange);

    /// The squared miss, which if `robust` levels off for a range that runs long.
    double GetCost(double miss) const;

    /// The share of its pull that a range keeps: the slope of that cost over the square's.
    double GetWeight(double miss) const;

    bool IsSuspect(double miss) const;

    Index dimensions{2};
    double noise{1};
    bool robust{true};
};

/// How well a map fits its ranges. It is a sum over them, so the nodes can add it up.
struct Tally
{
    /// Counts a share of a range that is too long by `error` of its span.
    void Add(const RangeModel& model, double error, double share = 1);

    /// Of the ranges that are not suspect; nothing can be said unless they outnumber the unknowns.
    double GetNoise(double unknowns, double otherwise) const;

    /**
     * Minus the logarithm of the map's likelihood, up to a constant, at the noise that suits it
     * best. So it compares maps whatever noise they were fitted with, and the lower is the better.
     */
    double GetScore(double unknowns) const;

    double trusted{0};
    double suspects{0};
    double squares{0}; ///< Of the trusted ranges' errors
};

/// A range to a neighbour whose position is known.
struct Sighting
{
    /// How much too long the range is for a node at this place, as a share of its span.
    double GetError(const Place& place) const
    {
        return (range - (place - from).norm()) / span;
    }

    Place from;
    double range;
    double span;
    double stiffness{1}; ///< Above 1 if the neighbour moves too, so that their steps add up
};

/// The cost of a node's ranges near one place, to second order.
struct Pull
{
    Pull(const std::vector<Sighting>& sightings, const Place& place, const RangeModel& model);

    /// The Gauss-Newton step.
    Place GetStep() const;

    double cost{0};
    Place force{Place::Zero()};
    Eigen::Matrix3d curvature{Eigen::Matrix3d::Zero()}; ///< Always invertible
};

/// A place that fits a node's ranges better than any near it.
struct Fix
{
    Place place;
    double cost;
};

/**
 * The best distinct places for a node, best first: at least one, if it has a range. Too few ranges
 * leave a circle or a sphere, of which the dice pick two opposite points.
 */
std::vector<Fix> Multilaterate(const std::vector<Sighting>& sightings,
                               const RangeModel& model,
                               Dice& dice);

/// The plane of the anchors, below which the other nodes are known to lie.
struct Ceiling
{
    /// From the sum over the anchors of a a^T, where a is an anchor's place with a 1 after it.
    explicit Ceiling(const Eigen::Matrix4d& moments);

    /// The place itself, or its mirror image if it is above the plane.
    Place Fold(const Place& place) const;

    Place centre;
    Place up;
};

/// The line or plane through some of these neighbours, which the dice pick.
struct Mirror
{
    Mirror(const std::vector<Sighting>& sightings, Index dimensions, Dice& dice);

    Place Reflect(const Place& place) const;

    Place normal;
    Place foot;    ///< With the height, where the ranges of those neighbours meet
    double height; ///< To either side
};

} // namespace ns3::dsvd

#endif // DSVD_MULTILATERATION_H
