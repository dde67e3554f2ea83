// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-multilateration.h"

#include "ns3/dsvd-dense.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace ns3::dsvd
{

namespace
{

/// The miss from which a long range loses its pull. Plain noise hardly gets there.
constexpr double KNEE = 3;

/// What a suspect range adds to a score: about one range in twenty, long by about its own length.
constexpr double SUSPECT_SCORE = 3;

/**
 * However exact the ranges, they are doubted only as if their noise were a thousandth. Smaller
 * misses come from a map that has not settled, which needs those very ranges to do so.
 */
double
GetLeniency(double noise)
{
    constexpr double LEAST_NOISE = 1e-3;
    return noise < LEAST_NOISE ? LEAST_NOISE / noise : 1;
}

double
AddUpCost(const std::vector<Sighting>& sightings, const Place& place, const RangeModel& model)
{
    double cost = 0;
    for (const Sighting& sighting : sightings)
    {
        cost += model.GetCost(sighting.GetError(place) / model.noise);
    }
    return cost;
}

/// Gauss-Newton steps, for as long as they help.
Fix
Descend(const std::vector<Sighting>& sightings, Fix fix, const RangeModel& model)
{
    constexpr int MOST_STEPS = 12;
    for (int i = 0; i < MOST_STEPS; ++i)
    {
        const Place next = fix.place + Pull(sightings, fix.place, model).GetStep();
        const double cost = AddUpCost(sightings, next, model);
        if (!(cost < fix.cost))
        {
            break;
        }
        const bool settled = cost > (1 - 1e-3) * fix.cost;
        fix = {next, cost};
        if (settled)
        {
            break;
        }
    }
    return fix;
}

} // namespace

Place
ToPlace(const RealVector& coordinates)
{
    Place place = Place::Zero();
    std::copy_n(coordinates.data(), std::min<Index>(coordinates.size(), 3), place.data());
    return place;
}

Dice::Dice(uint64_t seed)
    : m_random(seed)
{
}

double
Dice::Roll()
{
    return m_random.For(m_rolls++).GetFineUniform();
}

size_t
Dice::Pick(size_t count)
{
    return static_cast<size_t>(Roll() * static_cast<double>(count));
}

Place
Dice::RollPlace(Index dimensions)
{
    Place place = Place::Zero();
    std::generate_n(place.data(), dimensions, [&] { return Roll() - 0.5; });
    return place;
}

double
RangeModel::GetSpan(double range, double meanRange)
{
    constexpr double SHORTEST = 0.3;
    return std::max(range, SHORTEST * meanRange);
}

double
RangeModel::GetCost(double miss) const
{
    const double knee = KNEE * GetLeniency(noise);
    return robust && miss > knee ? knee * knee * (2 - knee * knee / (miss * miss)) : miss * miss;
}

double
RangeModel::GetWeight(double miss) const
{
    const double knee = KNEE * GetLeniency(noise);
    const double share = robust && miss > knee ? knee * knee / (miss * miss) : 1;
    return share * share;
}

bool
RangeModel::IsSuspect(double miss) const
{
    return robust && miss > SUSPECT * GetLeniency(noise);
}

void
Tally::Add(const RangeModel& model, double error, double share)
{
    if (model.IsSuspect(error / model.noise))
    {
        suspects += share;
    }
    else
    {
        trusted += share;
        squares += share * error * error;
    }
}

double
Tally::GetNoise(double unknowns, double otherwise) const
{
    const double spare = trusted - unknowns;
    return spare > 0.75 ? std::max(std::sqrt(std::max(squares, 0.0) / spare), RangeModel::EXACT)
                        : otherwise;
}

double
Tally::GetScore(double unknowns) const
{
    const double spare = trusted - unknowns;
    const double fit = spare > 0.75 ? spare * (std::log(GetNoise(unknowns, 1)) + 0.5) : squares;
    return fit + SUSPECT_SCORE * suspects;
}

Pull::Pull(const std::vector<Sighting>& sightings, const Place& place, const RangeModel& model)
{
    double damping = 0;
    for (const Sighting& sighting : sightings)
    {
        const Place way = place - sighting.from;
        const double distance = way.norm();
        const Place along = distance > 0 ? Place(way / distance) : Place::UnitX();
        const double excess = sighting.range - distance;
        const double precision = 1 / (model.noise * sighting.span);
        const double miss = excess * precision;
        const double weight = model.GetWeight(miss) * precision * precision;
        cost += model.GetCost(miss);
        force += weight * excess * along;
        // A range that fits leaves the node free across it. One that is far off does not, which
        // makes the step that of stress majorization on a poor map, and Newton's on a good one.
        const double across = std::abs(excess) < distance ? std::abs(excess) / distance : 1;
        curvature += (sighting.stiffness * weight * (1 - across)) * along * along.transpose();
        damping += sighting.stiffness * weight * across + 1e-6 * precision * precision;
    }
    curvature.diagonal().array() += damping > 0 ? damping : 1;
}

Place
Pull::GetStep() const
{
    return curvature.inverse() * force;
}

Ceiling::Ceiling(const Eigen::Matrix4d& moments)
    : centre(moments.col(3).head<3>() / moments(3, 3))
{
    const RealMatrix scatter =
        moments.topLeftCorner<3, 3>() / moments(3, 3) - centre * centre.transpose();
    up = HermitianEigen(scatter).vectors.col(2);
    up *= std::copysign(1.0, up[2]);
}

Place
Ceiling::Fold(const Place& place) const
{
    return place - 2 * std::max(up.dot(place - centre), 0.0) * up;
}

Mirror::Mirror(const std::vector<Sighting>& sightings, Index dimensions, Dice& dice)
{
    // Each further neighbour adds an axis, along which the two spheres fix the foot.
    std::vector<size_t> picked;
    std::vector<Place> axes;
    const auto reject = [&](Place way) {
        for (const Place& axis : axes)
        {
            way -= axis.dot(way) * axis;
        }
        return way;
    };
    while (picked.size() < std::min<size_t>(dimensions, sightings.size()))
    {
        if (const size_t i = dice.Pick(sightings.size());
            std::count(picked.begin(), picked.end(), i) == 0)
        {
            picked.push_back(i);
        }
    }
    const Sighting& first = sightings[picked[0]];
    Place offset = Place::Zero();
    for (size_t i = 1; i < picked.size(); ++i)
    {
        const Sighting& next = sightings[picked[i]];
        const Place way = next.from - first.from;
        const Place fresh = reject(way);
        if (const double length = fresh.norm(); length > 1e-9 * first.span)
        {
            const double product =
                (way.squaredNorm() + first.range * first.range - next.range * next.range) / 2;
            axes.emplace_back(fresh / length);
            offset += (product - way.dot(offset)) / length * axes.back();
        }
    }
    const double reach = offset.norm();
    foot = first.from + offset * (reach > first.range ? first.range / reach : 1);
    height = std::sqrt(std::max(first.range * first.range - reach * reach, 0.0));
    normal = reject(dice.RollPlace(dimensions)).normalized();
}

Place
Mirror::Reflect(const Place& place) const
{
    return place - 2 * normal.dot(place - foot) * normal;
}

std::vector<Fix>
Multilaterate(const std::vector<Sighting>& sightings, const RangeModel& model, Dice& dice)
{
    constexpr size_t MIRRORS = 12; // Enough that some hold no range that runs long
    constexpr size_t MOST_FIXES = 3;
    constexpr size_t MOST_DESCENTS = 5;
    const auto better = [](const Fix& a, const Fix& b) { return a.cost < b.cost; };
    std::vector<Fix> starts;
    double span = INFINITY;
    for (const Sighting& sighting : sightings)
    {
        span = std::min(span, sighting.span);
    }
    const bool spare = static_cast<Index>(sightings.size()) > model.dimensions;
    for (size_t i = 0; i < (spare ? MIRRORS : 1) && !sightings.empty(); ++i)
    {
        const Mirror mirror(sightings, model.dimensions, dice);
        // Off the mirror even if the spheres do not meet, or the node could never leave it.
        const double height = std::max(mirror.height, model.noise * span);
        for (double side : {-height, height})
        {
            const Place place = mirror.foot + side * mirror.normal;
            const double cost = AddUpCost(sightings, place, model);
            starts.push_back({place, std::isnan(cost) ? INFINITY : cost});
        }
    }
    std::stable_sort(starts.begin(), starts.end(), better);

    const double near = std::max(0.05, 3 * model.noise) * span;
    const auto holds = [&](const std::vector<Fix>& fixes, const Place& place) {
        return std::any_of(fixes.begin(), fixes.end(), [&](const Fix& fix) {
            return (fix.place - place).norm() < near;
        });
    };
    std::vector<Fix> ends;
    for (const Fix& start : starts)
    {
        if (ends.size() < MOST_DESCENTS && !holds(ends, start.place))
        {
            ends.push_back(Descend(sightings, start, model));
        }
    }
    std::stable_sort(ends.begin(), ends.end(), better);
    std::vector<Fix> fixes;
    for (const Fix& end : ends)
    {
        if (fixes.size() < MOST_FIXES && !holds(fixes, end.place))
        {
            fixes.push_back(end);
        }
    }
    return fixes;
}

} // namespace ns3::dsvd
