// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SURVEYOR_H
#define DSVD_SURVEYOR_H

#include "ns3/dsvd-localization.h"
#include "ns3/dsvd-multilateration.h"

#include <optional>

namespace ns3::dsvd
{

/**
 * One node's part in making a map: where it believes that it and its neighbours are, and the steps
 * that all nodes take together to improve that. Lengths are in mean ranges, from the anchors'
 * centre, so that no step depends on the scene's unit or loses digits to its origin.
 */
class Surveyor
{
  public:
    /// How far Settle() goes.
    struct Effort
    {
        uint32_t rounds;  ///< At most
        double tolerance; ///< The gain in the whole map's cost that is no longer worth a round
        bool keepsExact{false}; ///< Stops at once if the map is exact but around a few nodes
    };

    /// A map, as one node holds it.
    struct Map
    {
        Place place{Place::Zero()};
        double noise{1};
        double score{INFINITY}; ///< See Tally
        double suspects{0};     ///< In the whole map
        double troubled{0};     ///< Nodes around which it may be folded
        bool isTroubled{false};
        double crowding{0}; ///< See MeasureCrowding()
    };

    /// Takes one sum and one exchange.
    static Task<Surveyor> Meet(Network& network, const Localization::Knowledge& own);

    /// From now on the node looks only below the anchors' plane, which it learns from one sum.
    Task<> StayBelowAnchors();

    /// What most nodes say. Nodes whose sums may differ must branch on this, and not on a sum.
    Task<bool> Agree(bool own) const;

    /// Each node's place in the map that it takes up next, and the noise to expect.
    void Resume(const Place& place, double noise);

    /// Resume() from coordinates in the scene's unit, in which the anchors are still loose.
    void ResumeLoose(const RealVector& coordinates);

    /// Moves the map onto the anchors that `count`, and from then on holds all anchors still.
    Task<> TieToAnchors(bool count = true);

    /**
     * Lowers the cost of the ranges by exchanges among neighbours, while sums track the noise.
     *
     * @param robust Whether ranges that run long lose their pull.
     */
    Task<Map> Settle(bool robust, Effort effort);

    // A map grows as node after node places itself from its ranges to those that are placed, the
    // surest first. `whim` is the chance that a node which must guess takes its less likely side.

    Task<> GrowFromAnchors(double whim);

    /// From some well-connected node. The map is tied to the anchors once it holds enough of them.
    Task<> GrowFromSeed(double whim);

    /// From the present map, less the troubled nodes and those within so many hops of them.
    Task<> Regrow(bool troubled, uint32_t hops, double whim);

    /**
     * How far the map puts nodes within reach of each other that have no range. A fold does that,
     * though it may fit every range.
     */
    Task<double> MeasureCrowding();

    /// Each node that has two places which fit alike takes the less crowded one.
    Task<> Unfold();

    /// The standard error of the node's place in a settled map, in the scene's unit.
    Task<double> EstimateUncertainty(uint32_t rounds);

    /// In the scene's unit and origin.
    RealVector GetPosition() const;

    /// Ranges for each unknown coordinate.
    double GetRedundancy() const;

    /// Whether some node has enough anchors around it to place itself, or anchors are common.
    bool CanGrowFromAnchors() const;

    /// Exchanges so far.
    uint32_t GetRounds() const;

    /// The real numbers that the node keeps.
    size_t CountKept() const;

  private:
    /// What an exchange carries, with no allocation.
    using Message = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 12, 1>;

    struct Neighbour
    {
        NodeIndex index;
        bool isAnchor;
    };

    class Growth;

    Surveyor(Network& network, const Localization::Knowledge& own);

    /// Until all nodes are placed.
    Task<> Grow(bool placed, double whim);

    /// Broadcasts a message, and gives each neighbour's in the order of m_neighbours.
    Task<std::vector<Message>> Tell(const Message& own);

    /// Tells the neighbours of m_place, and notes theirs.
    Task<> SharePlaces();

    /**
     * One exchange of a status and a place, in a frame whose rest passes on some neighbours'
     * places. Notes the neighbours' places and the strangers', and gives each neighbour's status.
     *
     * @param known The neighbours whose places are worth passing on.
     */
    Task<std::vector<double>> Gossip(double status, const std::vector<size_t>& known);

    /// Gossip() among nodes that are all placed, from scratch.
    Task<> MeetStrangers();

    /// How far this place is within reach of the strangers.
    double GetCrowding(const Place& place) const;

    /// The best places for the node alone, if these neighbours hold still.
    std::vector<Fix> ListFixes(std::vector<Sighting> sightings);

    Place ReadPlace(const Message& message, Index start = 0) const;

    /// The place, or its mirror image if the map is tied to a ceiling and it lies above.
    Place Lower(const Place& place) const;

    bool IsHeld() const;
    void HoldAnchors(bool hold);
    double CountUnknowns() const;

    /// Jumps to a place that fits far better, such as the mirror image. Returns whether it did.
    bool Relocate(const std::vector<Sighting>& sightings);

    bool IsTroubled() const;

    Network& m_network;
    RangeModel m_model;
    Dice m_dice;
    RealVector m_given; ///< Its coordinates, if it is an anchor
    bool m_isAnchor;
    std::vector<Neighbour> m_neighbours;
    std::vector<Sighting> m_sightings;      ///< One for each neighbour
    std::map<NodeIndex, Place> m_strangers; ///< Its neighbours' neighbours to which it has no range
    size_t m_passedOn{0};                   ///< Places so far

    double m_unit{1};
    Place m_origin{Place::Zero()};
    Place m_anchor{Place::Zero()};
    std::optional<Ceiling> m_ceiling;
    double m_rangeCount{0};
    double m_anchorCount{0};
    double m_directCount{0}; ///< Nodes that their ranges to anchors suffice to place

    Place m_place{Place::Zero()};
    bool m_anchorsHeld{false};
    uint32_t m_rounds{0};
};

} // namespace ns3::dsvd

#endif // DSVD_SURVEYOR_H
