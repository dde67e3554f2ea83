// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tree-builder.h"

#include "ns3/log.h"

#include <algorithm>
#include <cmath>

namespace ns3::dsvd
{

NS_LOG_COMPONENT_DEFINE("DsvdTreeBuilder");

namespace
{

/// An offer's words. Pairs of a neighbour and how many of its hellos were heard come after them.
enum OfferWord : size_t
{
    ROOT,
    COST,
    EFFORT,
    PAIRS,
};

constexpr size_t MAX_PAIRS = 24;   ///< Fills an 802.15.4 frame
constexpr double COST_UNIT = 0.25; ///< Transmissions
constexpr uint32_t BASE_OFFERS = 3;

// A node waits for better offers, and the longer the worse its link, in units of the spacing.
constexpr double MIN_HOLD = 1.5;
constexpr double MAX_HOLD = 6;

} // namespace

TreeBuilder::TreeBuilder(Link& link,
                         UniformRandomVariable& random,
                         NodeIndex self,
                         uint32_t nodeCount,
                         std::function<void()> opened,
                         std::function<void()> closed)
    : m_link(link),
      m_random(random),
      m_self(self),
      m_nodeCount(nodeCount),
      m_opened(std::move(opened)),
      m_closed(std::move(closed)),
      m_timer(link.GetClock(), [this] { OnTimer(); })
{
}

void
TreeBuilder::Start(uint32_t hellos)
{
    m_hellos = hellos;
    BeginBeacons(State::GREETING, hellos);
}

void
TreeBuilder::Stop()
{
    m_timer.Remove();
}

Time
TreeBuilder::GetSpacing() const
{
    return m_link.GetFrameTime() * static_cast<int64_t>(std::min(m_nodeCount + 4, 24U));
}

void
TreeBuilder::BeginBeacons(State state, uint32_t count)
{
    m_state = state;
    m_beaconsLeft = count;
    m_beaconWindow = m_link.Now();
    ScheduleBeacon();
}

void
TreeBuilder::ScheduleBeacon()
{
    const double spacing = GetSpacing().GetSeconds();
    if (m_beaconsLeft > 0)
    {
        m_timer.SetAt(m_beaconWindow + Seconds(m_random.GetValue(0, spacing)));
        m_beaconWindow += GetSpacing();
    }
    else
    {
        const double wait = m_state == State::OFFERING ? MAX_HOLD + (1 << m_effort) : 0;
        m_timer.SetAt(m_beaconWindow + Seconds(wait * spacing));
    }
}

void
TreeBuilder::OnTimer()
{
    if (m_state == State::CHOOSING)
    {
        NS_LOG_INFO("node " << m_self << " joins " << m_parent << " in epoch " << m_epoch);
        m_link.Send(m_parent, MakeFrame(FrameKind::JOIN));
        BeginBeacons(State::OFFERING, BASE_OFFERS << m_effort);
    }
    else if (m_beaconsLeft > 0)
    {
        --m_beaconsLeft;
        m_link.Send(NO_NODE, m_state == State::GREETING ? MakeHello() : MakeOffer());
        ScheduleBeacon();
    }
    else if (m_state == State::OFFERING)
    {
        m_state = State::CLOSED;
        m_closed();
    }
    else if (m_state == State::WAITING || m_self == 0)
    {
        Restart(0);
    }
    else
    {
        // Node 0 may be dead. Starting too early is harmless, since its wave would win.
        m_state = State::WAITING;
        const double hops = (2 + std::sqrt(m_nodeCount)) * m_random.GetValue(2, 4);
        m_timer.SetIn(Seconds(GetSpacing().GetSeconds() * MAX_HOLD * hops));
    }
}

void
TreeBuilder::Restart(uint16_t effort)
{
    ++m_epoch;
    m_root = m_self;
    m_parent = NO_NODE;
    m_cost = 0;
    m_effort = std::min(effort, MAX_EFFORT);
    NS_LOG_INFO("node " << m_self << " starts epoch " << m_epoch << " with effort " << m_effort);
    BeginBeacons(State::OFFERING, BASE_OFFERS << m_effort);
    m_opened();
}

bool
TreeBuilder::Receive(const Frame& frame)
{
    if (frame.kind == FrameKind::HELLO)
    {
        ++GetNeighbour(frame.sender).heard;
        return true;
    }
    if (frame.words.size() < PAIRS)
    {
        return false;
    }
    Neighbour& neighbour = GetNeighbour(frame.sender);
    neighbour.heard = std::max<uint16_t>(neighbour.heard, 1); // It may have moved into range
    if (IsNewer(frame))
    {
        m_epoch = frame.round;
        m_root = frame.words[ROOT];
        m_effort = std::min(frame.words[EFFORT], MAX_EFFORT);
        m_parent = NO_NODE;
        m_state = State::CHOOSING;
        m_chooseAt = Time::Max();
        Consider(frame);
        m_opened();
    }
    else if (m_state == State::CHOOSING && IsCurrent(frame))
    {
        Consider(frame);
    }
    return true;
}

double
TreeBuilder::EstimateTransmissions(const Frame& offer)
{
    const auto share = [&](double heard) {
        return std::min(1.0, (heard + 0.1) / (m_hellos + 0.1));
    };
    const Neighbour& neighbour = GetNeighbour(offer.sender);
    // A full list may have had no room for this node. Otherwise its absence means a one-way link.
    const bool full =
        offer.GetSize() + 4 > m_link.GetMtu() || offer.words.size() >= PAIRS + 2 * MAX_PAIRS;
    double outward = full ? 0.8 * share(neighbour.heard) : share(0);
    for (size_t i = PAIRS; i + 1 < offer.words.size(); i += 2)
    {
        if (offer.words[i] == m_self)
        {
            outward = share(offer.words[i + 1]);
        }
    }
    return (1 + 4.0 * neighbour.failures) / (share(neighbour.heard) * outward);
}

void
TreeBuilder::Consider(const Frame& offer)
{
    const double transmissions = EstimateTransmissions(offer);
    // Cubed, since a few hellos overrate a poor link, and its retries also disturb its neighbours.
    const double cost = offer.words[COST] * COST_UNIT + std::pow(transmissions, 3);
    if (m_parent == NO_NODE || cost < m_cost)
    {
        m_parent = offer.sender;
        m_cost = cost;
        // The random part keeps the nodes that heard one offer from all joining at once.
        const double hold =
            std::min(MIN_HOLD * transmissions, MAX_HOLD - 1) + m_random.GetValue(0, 1);
        m_chooseAt = std::min(m_chooseAt, m_link.Now() + Seconds(GetSpacing().GetSeconds() * hold));
        m_timer.SetAt(m_chooseAt);
    }
}

Frame
TreeBuilder::MakeHello() const
{
    Frame hello = MakeFrame(FrameKind::HELLO);
    if (m_link.Collides())
    {
        // As long as a frame of data: a short one would flatter the links at the edge of the range.
        hello.words.resize(
            std::min((m_link.GetMtu() - Frame::HEADER_BYTES) / 2, PAIRS + 2 * MAX_PAIRS));
    }
    return hello;
}

Frame
TreeBuilder::MakeOffer() const
{
    Frame offer = MakeFrame(FrameKind::OFFER);
    offer.words.push_back(static_cast<uint16_t>(std::min(m_cost / COST_UNIT, 65535.0)));
    offer.words.push_back(m_effort);
    std::vector<Neighbour> best = m_neighbours;
    std::stable_sort(best.begin(), best.end(), [](const Neighbour& a, const Neighbour& b) {
        return a.heard > b.heard;
    });
    for (size_t i = 0;
         i < std::min(best.size(), MAX_PAIRS) && offer.GetSize() + 4 <= m_link.GetMtu();
         ++i)
    {
        offer.words.push_back(best[i].index);
        offer.words.push_back(best[i].heard);
    }
    return offer;
}

void
TreeBuilder::Invite(NodeIndex peer)
{
    if (m_state >= State::OFFERING)
    {
        m_link.Send(peer, MakeOffer());
    }
}

void
TreeBuilder::Penalize(NodeIndex peer)
{
    ++GetNeighbour(peer).failures;
}

TreeBuilder::Neighbour&
TreeBuilder::GetNeighbour(NodeIndex index)
{
    const auto found =
        std::lower_bound(m_neighbours.begin(),
                         m_neighbours.end(),
                         index,
                         [](const Neighbour& a, NodeIndex b) { return a.index < b; });
    if (found != m_neighbours.end() && found->index == index)
    {
        return *found;
    }
    return *m_neighbours.insert(found, Neighbour{index});
}

Frame
TreeBuilder::MakeFrame(FrameKind kind) const
{
    Frame frame;
    frame.kind = kind;
    frame.round = m_epoch;
    frame.words.push_back(m_root);
    return frame;
}

bool
TreeBuilder::IsCurrent(const Frame& frame) const
{
    return frame.round == m_epoch && !frame.words.empty() && frame.words[ROOT] == m_root;
}

bool
TreeBuilder::IsNewer(const Frame& frame) const
{
    return !frame.words.empty() && (IsAhead(frame.round, m_epoch) ||
                                    (frame.round == m_epoch && frame.words[ROOT] < m_root));
}

bool
TreeBuilder::IsClosed() const
{
    return m_state == State::CLOSED;
}

bool
TreeBuilder::IsRoot() const
{
    return m_root == m_self;
}

NodeIndex
TreeBuilder::GetParent() const
{
    return m_state == State::CHOOSING ? NO_NODE : m_parent;
}

uint16_t
TreeBuilder::GetEffort() const
{
    return m_effort;
}

size_t
TreeBuilder::GetNeighbourCount() const
{
    return m_neighbours.size();
}

} // namespace ns3::dsvd
