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

constexpr uint32_t BASE_OFFERS = 3;

// A node waits for better offers, and the longer the worse its link, in units of the spacing.
constexpr double MIN_HOLD = 1.5;
constexpr double MAX_HOLD = 6;

/// Where beacons cannot collide, a spacing has at most so many frame times.
constexpr size_t FREE_SPACING = 8;

/// After a failed epoch it has at least so many, to give a JOIN many tries on a poor link.
constexpr size_t THOROUGH_SPACING = 24;

/// Offers cross a good link within so many spacings, with room to spare.
constexpr int64_t HOP_SPACINGS = 4;

/// A full list of neighbours may have had no room for this node. Its link is then taken to be this
/// much worse outward than inward.
constexpr double UNLISTED_SHARE = 0.8;

/// Each time that a link fails, it counts as needing so many times more transmissions. After two,
/// it is worse than one to a neighbour that has only just been heard.
constexpr double FAILURE_PENALTY = 8;
constexpr uint16_t MOST_PENALTIES = 4;

} // namespace

TreeBuilder::TreeBuilder(Link& link,
                         UniformRandomVariable& random,
                         NodeIndex self,
                         uint32_t nodeCount,
                         std::function<void()> opened,
                         std::function<void()> closed)
    : m_link(link),
      m_profile(link.GetProfile()),
      m_random(random),
      m_self(self),
      m_nodeCount(nodeCount),
      m_opened(std::move(opened)),
      m_closed(std::move(closed)),
      m_timer(link.GetClock(), [this] { OnTimer(); })
{
}

void
TreeBuilder::Start(uint32_t hellos, NodeIndex sink)
{
    m_hellos = hellos > 0 ? hellos : m_profile.hellos;
    m_inOffice = m_self == sink;
    BeginBeacons(State::GREETING, m_hellos);
}

void
TreeBuilder::Stop()
{
    m_timer.Remove();
}

/// A spacing is half as long again as the neighbours' beacons take, so that most get through.
uint16_t
TreeBuilder::CountSpacingFrames() const
{
    // Collisions would hide a crowd, so the first hello allows for all nodes being in range.
    const bool blind =
        m_state == State::GREETING && m_beaconsLeft == m_hellos && m_profile.collisions;
    const size_t frames =
        std::max<size_t>(3 * (m_neighbours.size() + 2) / 2, blind ? m_nodeCount : 0);
    const size_t most = m_profile.collisions ? UINT16_MAX : FREE_SPACING;
    return static_cast<uint16_t>(
        std::max(std::min(frames, most),
                 m_effort > 0 ? std::min<size_t>(THOROUGH_SPACING, m_nodeCount + 4) : 0));
}

Time
TreeBuilder::GetSpacing() const
{
    return m_link.GetFrameTime() * static_cast<int64_t>(CountSpacingFrames());
}

Time
TreeBuilder::GetFloodTime() const
{
    const int64_t hop = HOP_SPACINGS + m_profile.choiceSpacings;
    return GetSpacing() * (hop * (m_nodeCount + m_hellos));
}

void
TreeBuilder::BeginBeacons(State state, uint32_t count)
{
    m_state = state;
    m_beaconsLeft = count;
    m_beaconWindow = m_link.Now();
    ScheduleBeacon();
}

uint32_t
TreeBuilder::CountOffers() const
{
    return (BASE_OFFERS << m_effort) + m_profile.choiceSpacings;
}

void
TreeBuilder::SetChildCount(size_t count)
{
    m_childCount = count;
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
        const double wait =
            m_state == State::OFFERING ? MAX_HOLD + (1 << m_effort) + m_profile.detourSpacings : 0;
        m_timer.SetAt(m_beaconWindow + Seconds(wait * spacing));
    }
}

void
TreeBuilder::OnTimer()
{
    if (m_state == State::CHOOSING && m_parent == NO_NODE)
    {
        Restart(m_effort + 1); // No neighbour that it hears can hear it
    }
    else if (m_state == State::CHOOSING)
    {
        NS_LOG_INFO("node " << m_self << " joins " << m_parent << " in epoch " << m_epoch.number);
        m_link.Send(m_parent, MakeFrame(FrameKind::JOIN));
        BeginBeacons(State::OFFERING, CountOffers());
    }
    else if (m_state == State::OFFERING && m_link.IsSending())
    {
        // A frame for a lost peer may hold up the queue, and the epoch must not end unheard.
        m_beaconWindow = m_link.Now();
        ScheduleBeacon();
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
    else if (m_state == State::WAITING || m_inOffice)
    {
        Restart(0);
    }
    else
    {
        // The sink may be dead. Starting too early is harmless, since its epoch would win.
        m_state = State::WAITING;
        m_timer.SetIn(Seconds(GetFloodTime().GetSeconds() * m_random.GetValue(1, 2)));
    }
}

void
TreeBuilder::Restart(uint16_t effort)
{
    m_epoch.number += m_epoch.root == NO_NODE ? 0 : 1;
    m_epoch.number += (m_epoch.number % 2 == 1) == m_inOffice ? 0 : 1;
    m_epoch.root = m_self;
    m_parent = NO_NODE;
    m_cost = 0;
    m_effort = std::min(effort, MAX_EFFORT);
    NS_LOG_INFO("node " << m_self << " starts epoch " << m_epoch.number << " with effort "
                        << m_effort);
    BeginBeacons(State::OFFERING, CountOffers());
    m_opened();
}

void
TreeBuilder::Confirm()
{
    m_inOffice = IsRoot();
}

bool
TreeBuilder::Receive(const Frame& frame)
{
    if (frame.kind == FrameKind::HELLO)
    {
        ++GetNeighbour(frame.sender).heard;
        return true;
    }
    const std::optional<TreeOffer> offer = TreeOffer::Read(frame);
    if (!offer)
    {
        return false;
    }
    Neighbour& neighbour = GetNeighbour(frame.sender);
    // Links change, and nodes move. So the many offers of a repair correct what the hellos showed.
    const Time gap = m_link.Now() - std::exchange(neighbour.lastOffer, m_link.Now());
    const Time spacing = m_link.GetFrameTime() * int64_t{offer->spacing};
    neighbour.run = gap < spacing * 2 ? neighbour.run + 1 : 1;
    if (neighbour.run == 1 && offer->effort > 0 && IsCurrent(frame) && neighbour.heard > 0)
    {
        neighbour.heard -= neighbour.heard / 3;
    }
    neighbour.heard =
        std::max<uint32_t>(neighbour.heard,
                           std::clamp(neighbour.run, 1U, offer->effort > 0 ? m_hellos : 1));
    if (IsNewer(frame))
    {
        m_epoch = *ReadEpoch(frame);
        if (m_inOffice && m_epoch.number % 2 == 0)
        {
            Restart(offer->effort);
            return true;
        }
        m_inOffice = false;
        m_effort = std::min(offer->effort, MAX_EFFORT);
        m_parent = NO_NODE;
        m_state = State::CHOOSING;
        m_chooseAt = Time::Max();
        m_timer.SetIn(GetFloodTime());
        for (Neighbour& each : m_neighbours)
        {
            each.cost = INFINITY;
        }
        Consider(neighbour, *offer);
        m_opened();
    }
    else if (m_state == State::CHOOSING && IsCurrent(frame))
    {
        Consider(neighbour, *offer);
    }
    return true;
}

void
TreeBuilder::Consider(Neighbour& sender, const TreeOffer& offer)
{
    const auto share = [&](double heard) {
        return std::min(1.0, (heard + 0.1) / (m_hellos + 0.1));
    };
    const auto listed = std::find_if(offer.heard.begin(), offer.heard.end(), [&](const auto& each) {
        return each.first == m_self;
    });
    double outward = share(listed == offer.heard.end() ? 0 : listed->second);
    if (listed == offer.heard.end() && offer.heard.size() >= TreeOffer::CountRoom(m_link.GetMtu()))
    {
        outward = UNLISTED_SHARE * share(sender.heard);
    }
    else if (listed == offer.heard.end() && (m_effort == 0 || sender.failures > 0))
    {
        return; // The link seems to be one-way. It gets one try, once an epoch has left nodes out.
    }
    const double transmissions =
        std::pow(FAILURE_PENALTY, std::min(sender.failures, MOST_PENALTIES)) /
        (share(sender.heard) * outward);
    if (m_effort < THOROUGH_EFFORT)
    {
        const auto best = std::max_element(
            m_neighbours.begin(),
            m_neighbours.end(),
            [](const Neighbour& a, const Neighbour& b) { return a.heard < b.heard; });
        if (transmissions * std::pow(share(best->heard), 2) > m_profile.poorLinkRatio)
        {
            return;
        }
    }
    // The cost is cubed, since a few hellos overrate a poor link, and its retries also disturb its
    // neighbours.
    const double cost = offer.cost + std::pow(transmissions, 3);
    sender.cost = cost;
    if (sender.index == m_parent && cost > m_cost && m_profile.childCost > 0)
    {
        const auto best = std::min_element(
            m_neighbours.begin(),
            m_neighbours.end(),
            [](const Neighbour& a, const Neighbour& b) { return a.cost < b.cost; });
        m_parent = best->index;
        m_cost = best->cost;
    }
    else if (m_parent == NO_NODE || cost < m_cost)
    {
        m_parent = sender.index;
        m_cost = cost;
        // The random part keeps the nodes that heard one offer from all joining at once.
        double hold = std::min(MIN_HOLD * transmissions, MAX_HOLD - 2 + (1 << m_effort)) +
                      m_random.GetValue(0, std::max(m_profile.choiceSpacings, 1U));
        hold +=
            std::min((cost - offer.cost - 1) * m_profile.choiceSpacings, m_profile.detourSpacings);
        const double spacing = m_link.GetFrameTime().GetSeconds() * offer.spacing;
        m_chooseAt = std::min(m_chooseAt, m_link.Now() + Seconds(spacing * hold));
        m_timer.SetAt(m_chooseAt);
    }
}

Frame
TreeBuilder::MakeHello() const
{
    Frame hello = MakeFrame(FrameKind::HELLO);
    if (m_profile.collisions)
    {
        // As long as a frame of data: a short one would flatter the links at the edge of the range.
        hello.words.resize(2 * TreeOffer::CountRoom(m_link.GetMtu()) + 2);
    }
    return hello;
}

Frame
TreeBuilder::MakeOffer() const
{
    const size_t furtherChildren = std::max<size_t>(m_childCount, 1) - 1;
    TreeOffer offer{m_cost + m_profile.childCost * static_cast<double>(furtherChildren),
                    m_effort,
                    CountSpacingFrames(),
                    {}};
    for (const Neighbour& neighbour : m_neighbours)
    {
        offer.heard.emplace_back(neighbour.index, neighbour.heard);
    }
    std::stable_sort(offer.heard.begin(), offer.heard.end(), [](const auto& a, const auto& b) {
        return a.second > b.second;
    });
    offer.heard.resize(std::min(offer.heard.size(), TreeOffer::CountRoom(m_link.GetMtu())));
    Frame frame = MakeFrame(FrameKind::OFFER);
    offer.Write(frame);
    return frame;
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
    return MakeTreeFrame(m_epoch, kind);
}

bool
TreeBuilder::IsCurrent(const Frame& frame) const
{
    const std::optional<Epoch> epoch = ReadEpoch(frame);
    return epoch && epoch->number == m_epoch.number && epoch->root == m_epoch.root;
}

bool
TreeBuilder::IsNewer(const Frame& frame) const
{
    const std::optional<Epoch> epoch = ReadEpoch(frame);
    return epoch && epoch->Beats(m_epoch);
}

bool
TreeBuilder::IsClosed() const
{
    return m_state == State::CLOSED;
}

bool
TreeBuilder::IsRoot() const
{
    return m_epoch.root == m_self;
}

NodeIndex
TreeBuilder::GetParent() const
{
    return m_state == State::CHOOSING ? NO_NODE : m_parent;
}

size_t
TreeBuilder::GetNeighbourCount() const
{
    return m_neighbours.size();
}

} // namespace ns3::dsvd
