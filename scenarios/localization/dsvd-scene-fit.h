// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SCENE_FIT_H
#define DSVD_SCENE_FIT_H

#include "ns3/dsvd-multilateration.h"
#include "ns3/dsvd-scene.h"

namespace ns3::dsvd
{

/// A centralized fit of maps to a scene's ranges, with the anchors held still. It only judges.
class SceneFit
{
  public:
    struct Range
    {
        Index a;
        Index b;
        double length;
        double span; ///< See RangeModel
    };

    struct Map
    {
        std::vector<Place> places;
        RangeModel model; ///< With the noise that the map's misfit shows
        double score;     ///< See Tally
        double spare;     ///< Trusted ranges, less the unknowns

        /// How many standard deviations the range is too long.
        double GetMiss(const Range& range) const;

        bool Suspects(const Range& range) const;
    };

    explicit SceneFit(const Scene& scene);

    /// The best fit near these points, a row for each node.
    Map Polish(const RealMatrix& points) const;

    /// The same from a guess at the noise, which sets the ranges that start as suspect.
    Map Polish(std::vector<Place> places, double noise, bool robust = true) const;

    /**
     * Each node's standard error by the Cramer-Rao bound.
     *
     * @param deviations The standard deviation of each range; infinite to leave it out.
     */
    RealVector GetStandardErrors(const std::vector<Place>& places,
                                 const std::vector<double>& deviations) const;

    /// The same from the map's own noise and trusted ranges.
    RealVector GetStandardErrors(const Map& map) const;

    /// The nodes that even exact values of the map's trusted ranges would not pin to one place.
    std::vector<bool> FindLoose(const Map& map) const;

    /// Other good fits, each from a part of this map that is turned over, or from a new start.
    std::vector<Map> FindRivals(const Map& map) const;

    const std::vector<Range>& GetRanges() const;
    double GetMeanRange() const;

    /// The noise that the scene's weights state, if they are absolute.
    std::optional<double> GetStatedNoise() const;

  private:
    class Equations;

    /// A part of a map, turned over.
    struct Flip
    {
        double cost; ///< What that adds before the map relaxes
        std::vector<std::pair<Index, Place>> moves;
    };

    /// The node, and all that its ranges drag along. Nothing if that includes an anchor.
    std::optional<Flip> TurnOver(const Map& map, Index node, const Mirror& mirror) const;

    std::vector<Flip> ListFlips(const Map& map) const;
    /// The map mirrored about some anchors, and maps that are scattered at random in part or whole.
    std::vector<std::vector<Place>> ListNewStarts(const Map& map) const;

    /// Puts the anchors in their places, and the other nodes below any ceiling.
    void Constrain(std::vector<Place>& places) const;

    double AddUpCost(const Map& map) const;
    void Assess(Map& map) const;

    Index m_dimensions;
    std::vector<Range> m_ranges;
    std::vector<std::vector<size_t>> m_rangesOf; ///< Each node's
    std::vector<bool> m_isAnchor;
    std::vector<Place> m_anchors;
    std::optional<Ceiling> m_ceiling;
    double m_unknowns{0};
    double m_meanRange{1};
    std::optional<double> m_statedNoise;
};

/// A row of coordinates for each node.
std::vector<Place> ToPlaces(const RealMatrix& points);

} // namespace ns3::dsvd

#endif // DSVD_SCENE_FIT_H
