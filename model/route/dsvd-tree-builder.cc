// SPDX-License-Identifier: GPL-2.0-only

// The part of TreeBuilder that finds a place in an epoch.

#include "ns3/dsvd-tree-builder.h"

#include "ns3/log.h"

#include <algorithm>
#include <cmath>

namespace ns3::dsvd
{

NS_LOG_COMPONENT_DEFINE("DsvdTreeBuilder");

namespace
{

// A node waits for better offers, and the longer the worse its link. All are in spacings.
constexpr double HOLD_PER_TRY = 1.5;
constexpr double LONGEST_HOLD = 5;
constexpr double ONE_WAY_HOLD = 16;  ///< For a neighbour that does not seem to hear it
constexpr double PREFERRED_HOLD = 4; ///< More, while the parent that it prefers may still come

/// Results wait for a new root's first tree, which a second will replace. Its holds are this share.
constexpr double HASTE = 0.3;

/// A node gives its children so many spacings to join. Later ones cost a second report.
constexpr uint32_t CLOSING_SPACINGS = 6;
constexpr uint32_t INVITED_SPACINGS = 1; ///< If all have a parent that invites them

/// A thorough epoch has so many times the offers, the wait for children and the invitations.
constexpr uint32_t THOROUGH_FACTOR = 4;

/// A node invites so many of the neighbours that have not offered, if they are heard so well.
constexpr size_t INVITED_NEIGHBOURS = 2;
constexpr double INVITED_SHARE = 0.6;

// In frame times
constexpr size_t LEAST_SPACING = 8; ///< It is also the most, where beacons cannot collide
constexpr int64_t LEAST_PAUSE = 16;

/// Offers cross a good link within so many spacings, with room to spare.
constexpr int64_t HOP_SPACINGS = 4;

/// A node prefers another parent only if that saves this share of the new link's cost.
constexpr double HYSTERESIS = 0.25;

/// A new epoch costs every node as much as many retries. So a node asks for one only if its frames
/// take so many tries each, over so many in all, which double with each time that it has asked.
constexpr double POOR_TRIES = 3;
constexpr uint32_t TRIES_TO_JUDGE = 32;
constexpr uint32_t MOST_COMPLAINTS = 8;

/// A link is given up after one more undelivered frame for so many tries that a frame usually
/// takes.
constexpr double TRIES_PER_STRIKE = 1.5;
constexpr double MOST_TRIES = 6;

} // namespace

TreeBuilder::TreeBuilder(Link& link,
                         UniformRandomVariable& random,
                         const Commissioning& known,
                         uint32_t hellos,
                         Listener& listener)
    : m_link(link),
      m_profile(link.GetProfile()),
      m_random(random),
      m_known(known),
      m_listener(listener),
      m_hellos(hellos > 0 ? hellos : m_profile.hellos),
      m_neighbours(link, known.index, m_hellos),
      m_timer(link.GetClock(), [this] { OnTimer(); }),
      m_beacon(link.GetClock(), [this] { OnBeaconDue(); })
{
}

void
TreeBuilder::Start(bool isFounder)
{
    m_inOffice = isFounder && m_known.index == m_known.sink;
    m_awaySince = m_link.Now();
    SetAwake(true);
    Broadcast(m_hellos);
}

void
TreeBuilder::Stop()
{
    m_timer.Remove();
    m_beacon.Remove();
}

void
TreeBuilder::SetAwake(bool awake)
{
    m_neighbours.SetListening(awake);
    m_link.StayAwake(awake);
    m_link.Doze(!awake && m_state == State::PARKED);
}

/// A spacing is half as long again as the neighbours' beacons take, so that most get through.
uint16_t
TreeBuilder::CountSpacingFrames() const
{
    // Collisions would hide a crowd, so the first hello allows for all nodes being in range.
    const bool blind = m_sequence == 0 && m_profile.contention;
    // A neighbour that is seldom heard still holds up carrier sense, but seldom spoils a slot.
    const size_t count =
        m_profile.contention ? m_neighbours.GetCount() : m_neighbours.CountAudible();
    const size_t crowd = std::max<size_t>(3 * (count + 2) / 2, blind ? m_known.nodeCount : 0);
    return static_cast<uint16_t>(
        std::clamp<size_t>(m_profile.collisions ? crowd : 0, LEAST_SPACING, UINT16_MAX));
}

Time
TreeBuilder::GetSpacing() const
{
    return m_link.GetFrameTime() * int64_t{CountSpacingFrames()};
}

Time
TreeBuilder::GetPause() const
{
    return std::max(GetSpacing(), m_link.GetFrameTime() * LEAST_PAUSE);
}

Time
TreeBuilder::GetFloodTime() const
{
    return GetSpacing() * (HOP_SPACINGS * (m_known.nodeCount + m_hellos));
}

/// Sees to it that at least so many more hellos or offers go out, one in each spacing.
void
TreeBuilder::Broadcast(uint32_t count)
{
    m_beaconsLeft = std::max(m_beaconsLeft, count);
    if (!m_beacon.IsSet() && m_beaconsLeft > 0)
    {
        m_beaconWindow = std::max(m_beaconWindow, m_link.Now());
        m_beacon.SetAt(m_beaconWindow + Seconds(m_random.GetValue(0, GetSpacing().GetSeconds())));
        m_beaconWindow += GetSpacing();
    }
}

void
TreeBuilder::OnBeaconDue()
{
    OnIdle(); // For a link that has other frames to send all the time
    if (m_beaconsLeft > 0 && m_state != State::JOINING && !m_link.IsSendingTo(NO_NODE))
    {
        --m_beaconsLeft;
        m_link.Send(NO_NODE,
                    HasPlace() ? MakeOffer(NO_NODE) : MakeHello(FrameKind::HELLO, NO_NODE));
        ++m_sequence;
    }
    if (m_state == State::GREETING && m_beaconsLeft == 0)
    {
        m_timer.SetAt(m_beaconWindow);
    }
    Broadcast(0);
}

void
TreeBuilder::OnTimer()
{
    switch (m_state)
    {
    case State::GREETING:
        EndGreeting();
        break;
    case State::SEARCHING:
        Restart(Purpose::REPAIR);
        break;
    case State::PARKED:
        m_isLooking ? Doze() : Look();
        break;
    case State::CHOOSING:
        Choose();
        break;
    default:
        Close();
    }
}

/// Leaves the node's place. Its peers there are the first to hear of its next one.
void
TreeBuilder::Detach(State state)
{
    for (auto& [index, neighbour] : m_neighbours)
    {
        neighbour.awaitsOffer |= IsPeer(index);
    }
    m_state = state;
    m_parent = NO_NODE;
    m_children.clear();
    m_hasRequest = m_hasAsked = false;
    m_shortfall = {};
    m_chooseAt = Time::Max();
    m_awaySince = m_awaySince.value_or(m_link.Now());
    m_timer.Clear();
    m_beacon.Clear();
    m_beaconsLeft = 0;
    m_beaconWindow = m_link.Now();
    m_listener.OnDetached();
    SetAwake(true);
}

void
TreeBuilder::Restart(Purpose purpose)
{
    auto number = static_cast<uint16_t>(m_newest ? *m_newest + 1 : 0);
    number += (number % 2 == 1) == m_inOffice ? 0 : 1;
    NS_LOG_INFO("node " << m_known.index << " starts epoch " << number);
    Enter({number, m_known.index}, purpose);
    m_hops = 0;
    BeginOffering();
}

void
TreeBuilder::TakeOffice()
{
    m_inOffice = true;
    Restart(Purpose::REPAIR);
}

void
TreeBuilder::Enter(const Epoch& epoch, Purpose purpose)
{
    const bool wasLost = m_state == State::SEARCHING || m_state == State::PARKED;
    const bool isFirst = m_lastPlace.root == NO_NODE && m_state != State::PARKED;
    m_hasNewRoot = epoch.root != m_lastPlace.root && epoch.root != m_standingRoot;
    if (epoch.root != m_lastPlace.root)
    {
        // Another node's bid for the root may have come between two of the root in office.
        const bool isBack = !m_hasNewRoot && m_standingParent != NO_NODE &&
                            !m_neighbours[m_standingParent].isSilent;
        m_preferred = isBack ? m_standingParent : NO_NODE;
    }
    m_epoch = epoch;
    m_purpose = purpose;
    NoteEpoch(epoch);
    if (m_state == State::GREETING && !IsRoot())
    {
        return;
    }
    Detach(State::CHOOSING);
    Broadcast(wasLost && !isFirst && !IsRoot() ? m_hellos : 0); // Its links may have changed
}

bool
TreeBuilder::Receive(const Frame& frame)
{
    const std::optional<Epoch> epoch = ReadEpoch(frame);
    if (frame.kind != FrameKind::OFFER)
    {
        const std::optional<TreeHello> hello = TreeHello::Read(frame);
        if (hello)
        {
            m_neighbours.TakeHello(frame.sender, *hello);
            TakeHello(frame.sender, *epoch, *hello);
        }
        return hello.has_value();
    }
    const std::optional<TreeOffer> offer = TreeOffer::Read(frame);
    if (offer && m_listener.OnCohort(offer->cohort))
    {
        m_neighbours.TakeOffer(frame.sender, *epoch, *offer);
        NoteEpoch(*epoch);
        TakeOffer(frame.sender, *epoch, *offer);
    }
    return offer.has_value();
}

void
TreeBuilder::TakeOffer(NodeIndex sender, const Epoch& epoch, const TreeOffer& offer)
{
    if (epoch == m_epoch && m_state >= State::JOINING)
    {
        TakeOwnEpochsOffer(sender, offer);
        return;
    }
    if (offer.start)
    {
        TakeStandingOffer(sender, epoch, *offer.start);
        return;
    }
    const bool isNew = epoch.Beats(m_epoch) ||
                       (epoch == m_epoch && m_state == State::SEARCHING && !(epoch == m_lastPlace));
    if (isNew && m_state == State::STANDING && !IsPeer(sender))
    {
        // A node that hears nobody must not break a tree, nor any node one that sleeps.
        if (m_neighbours[sender].outward == 0)
        {
            return;
        }
        if (!m_listener.IsNetworkAwake())
        {
            Request(sender, false);
            return;
        }
    }
    // The node may also hear an epoch of its own, from before it rebooted.
    if (isNew && ((m_inOffice && epoch.number % 2 == 0) || epoch.root == m_known.index))
    {
        if (m_state != State::GREETING)
        {
            m_neighbours[sender].awaitsOffer = true;
            Restart(Purpose::REPAIR);
        }
        return;
    }
    if (isNew)
    {
        m_inOffice = false;
        Enter(epoch, offer.purpose);
    }
    if (epoch == m_epoch && m_state == State::CHOOSING)
    {
        Consider(sender, offer.spacing);
    }
    else if (!(epoch == m_epoch) && HasPlace())
    {
        offer.addressed ? Invite(sender) : Broadcast(1);
    }
    else if (m_state == State::PARKED && m_epoch.Beats(epoch) && !m_link.IsSending())
    {
        // It can join only a later epoch than its own, and the sender must learn which that was.
        m_link.Send(sender, MakeHello(FrameKind::HELLO, sender));
    }
}

void
TreeBuilder::TakeOwnEpochsOffer(NodeIndex sender, const TreeOffer& offer)
{
    const bool childHasLeft = m_children.count(sender) > 0 && offer.parent != m_known.index;
    if (m_state == State::STANDING && offer.addressed &&
        (childHasLeft || (sender == m_parent && !offer.start)))
    {
        Break(NO_NODE);
    }
    else if (childHasLeft && m_state != State::STANDING)
    {
        DropChild(sender);
    }
}

bool
TreeBuilder::IsOffering(const Neighbour& neighbour) const
{
    return neighbour.epoch == m_epoch && !neighbour.isSilent;
}

void
TreeBuilder::Consider(NodeIndex sender, uint16_t spacing)
{
    if (sender == m_preferred)
    {
        Join(sender);
        return;
    }
    const Neighbour& neighbour = m_neighbours[sender];
    double hold = neighbour.outward == 0
                      ? ONE_WAY_HOLD
                      : std::min(HOLD_PER_TRY * m_neighbours.GetTries(neighbour), LONGEST_HOLD);
    hold += m_preferred == NO_NODE ? 0 : PREFERRED_HOLD;
    hold += m_random.GetValue(); // So that the nodes which heard one offer do not all join at once
    hold *= WantsSecondChoice() && m_link.GetStart() ? HASTE : 1;
    m_chooseAt =
        std::min(m_chooseAt,
                 m_link.Now() + Seconds(m_link.GetFrameTime().GetSeconds() * spacing * hold));
    m_timer.SetAt(m_chooseAt);
}

void
TreeBuilder::Choose()
{
    const NodeIndex best = m_neighbours.FindCheapest(
        [&](NodeIndex, const Neighbour& each) { return IsOffering(each); });
    best == NO_NODE ? Break(NO_NODE) : Join(best);
}

void
TreeBuilder::Join(NodeIndex parent)
{
    NS_LOG_INFO("node " << m_known.index << " joins " << parent << " in epoch " << m_epoch.number);
    m_parent = m_preferred = parent;
    m_state = State::JOINING;
    m_hops = m_neighbours[parent].hops + 1;
    m_timer.Clear();
    m_link.Withdraw([](const Frame& frame) { return frame.kind == FrameKind::HELLO; });
    m_link.Send(parent, MakeFrame(FrameKind::JOIN));
    Broadcast(1);
}

void
TreeBuilder::OnIdle()
{
    if (m_state == State::JOINING && !m_link.IsSendingTo(m_parent))
    {
        BeginOffering();
    }
}

void
TreeBuilder::BeginOffering()
{
    m_state = State::OFFERING;
    m_lastPlace = m_epoch;
    const uint32_t factor = m_purpose == Purpose::THOROUGH ? THOROUGH_FACTOR : 1;
    m_beaconsLeft = 0;
    Broadcast(m_profile.offers * factor);
    const uint32_t closing =
        m_purpose == Purpose::SECOND_CHOICE ? INVITED_SPACINGS : CLOSING_SPACINGS;
    m_timer.SetIn(GetSpacing() * int64_t{closing * factor});
    for (NodeIndex peer : m_neighbours.List(
             [](NodeIndex, const Neighbour& each) { return each.awaitsOffer || each.prefersThis; }))
    {
        Neighbour& neighbour = m_neighbours[peer];
        neighbour.awaitsOffer = false;
        if (!neighbour.isSilent && !IsOffering(neighbour))
        {
            Invite(peer);
        }
    }
}

/// A neighbour that has not offered by now has missed the broadcasts, or does not listen for them.
void
TreeBuilder::Close()
{
    m_state = State::PLACED;
    m_listener.OnPlaced();
    if (m_state != State::PLACED)
    {
        return;
    }
    const bool thorough = m_purpose == Purpose::THOROUGH;
    std::vector<NodeIndex> missing = m_neighbours.List([&](NodeIndex index, const Neighbour& each) {
        return !(each.epoch == m_epoch) && !each.isSilent && !IsPeer(index) &&
               (thorough || m_neighbours.GetInward(each) > INVITED_SHARE);
    });
    missing.resize(std::min(missing.size(), INVITED_NEIGHBOURS * (thorough ? THOROUGH_FACTOR : 1)));
    std::for_each(missing.begin(), missing.end(), [&](NodeIndex peer) { Invite(peer); });
}

void
TreeBuilder::Invite(NodeIndex peer)
{
    if (HasPlace() && !(m_profile.separateEdges && m_link.IsSendingTo(peer)))
    {
        m_link.Send(peer, MakeOffer(peer));
    }
}

void
TreeBuilder::Correct(NodeIndex peer)
{
    if (HasPlace())
    {
        Invite(peer);
    }
    else if (m_state >= State::CHOOSING)
    {
        m_neighbours[peer].awaitsOffer = true;
    }
    else if (!Meet(peer))
    {
        m_link.Send(peer, MakeHello(FrameKind::ALARM, peer));
    }
}

bool
TreeBuilder::Adopt(NodeIndex child)
{
    if (m_children.count(child) > 0)
    {
        return true;
    }
    Neighbour& neighbour = m_neighbours[child];
    neighbour.prefersThis = true;
    neighbour.isSilent = false;
    if (m_state == State::STANDING)
    {
        Request(child, true);
        return false;
    }
    m_children.insert(child);
    if (m_state == State::PLACED)
    {
        m_listener.OnPlaced();
    }
    return m_children.count(child) > 0;
}

void
TreeBuilder::DropChild(NodeIndex child)
{
    if (m_children.erase(child) > 0 && m_state == State::PLACED)
    {
        m_listener.OnPlaced();
    }
}

void
TreeBuilder::Lose(NodeIndex peer)
{
    if (!IsPeer(peer))
    {
        m_neighbours[peer].isSilent = true;
        m_neighbours[peer].prefersThis = false;
        return;
    }
    NS_LOG_INFO("node " << m_known.index << " has lost node " << peer);
    m_neighbours.Penalize(peer);
    m_hasLostPeer |= m_state == State::STANDING;
    m_preferred = m_preferred == peer ? NO_NODE : m_preferred;
    // A node that has a place keeps it for the epoch, so that no census counts it twice.
    if (m_state == State::STANDING || (peer == m_parent && HasPlace()))
    {
        Break(peer, peer == m_epoch.root);
    }
    else
    {
        peer == m_parent ? Choose() : DropChild(peer);
    }
}

void
TreeBuilder::Confirm()
{
    m_state = State::STANDING;
    m_inOffice = IsRoot();
    m_standingRoot = m_epoch.root;
    m_standingParent = m_parent;
    m_awaySince.reset();
    m_hasLostPeer = false;
    m_tries = 0;
    m_beaconsLeft = 0;
    m_beacon.Clear();
    for (auto& [index, neighbour] : m_neighbours)
    {
        neighbour.prefersThis &= IsOffering(neighbour) || IsPeer(index);
    }
    m_link.Withdraw([](const Frame& frame) { return frame.kind == FrameKind::OFFER; });
    SetAwake(false);
}

void
TreeBuilder::OnDelivered(NodeIndex peer, uint32_t tries)
{
    if (m_state != State::STANDING || m_profile.IsShared())
    {
        return; // On a shared link, tries say more of the crowd than of the link
    }
    m_neighbours.TakeDelivery(peer, tries);
    m_tries += peer == m_parent ? tries : 0;
    if (peer == m_parent && m_tries >= TRIES_TO_JUDGE << m_complaints && !m_hasRequest &&
        GetTries(peer) > POOR_TRIES)
    {
        const NodeIndex best = FindBetter(m_parent);
        m_hasRequest = best != NO_NODE && 2 * GetTries(best) < GetTries(peer);
        m_preferred = m_hasRequest ? best : m_preferred;
        m_complaints += m_hasRequest && m_complaints < MOST_COMPLAINTS ? 1 : 0;
    }
}

/// The neighbour, if any, whose route is clearly better by all that this epoch's offers have shown.
NodeIndex
TreeBuilder::FindBetter(NodeIndex than)
{
    const NodeIndex best = m_neighbours.FindCheapest(
        [&](NodeIndex, const Neighbour& each) { return IsOffering(each) && !each.prefersThis; });
    if (best == NO_NODE || best == than)
    {
        return NO_NODE;
    }
    const Neighbour& other = m_neighbours[best];
    return m_neighbours.GetCost(other, false) + HYSTERESIS * m_neighbours.GetLinkCost(other) <
                   m_neighbours.GetCost(m_neighbours[than], true)
               ? best
               : NO_NODE;
}

/// Picks the parent for the next epoch.
void
TreeBuilder::Prefer()
{
    m_preferred = IsOffering(m_neighbours[m_preferred]) ? m_preferred : m_parent;
    // Siblings see the same costs, and must not all leave at once.
    if (const NodeIndex better = FindBetter(m_preferred);
        better != NO_NODE && m_state != State::STANDING && m_random.GetInteger(0, 1) == 0)
    {
        m_preferred = better;
        Broadcast(m_profile.offers);
    }
}

uint32_t
TreeBuilder::CountStrikes(NodeIndex peer)
{
    const double tries = std::min(GetTries(peer), MOST_TRIES);
    const bool hasBetter = peer == m_parent && !m_profile.IsShared() && tries > POOR_TRIES &&
                           FindBetter(peer) != NO_NODE;
    return hasBetter ? 1 : static_cast<uint32_t>(std::ceil(tries / TRIES_PER_STRIKE));
}

Frame
TreeBuilder::MakeOffer(NodeIndex peer)
{
    TreeOffer offer{{peer != NO_NODE, m_sequence, CountSpacingFrames()}};
    if (!IsRoot())
    {
        m_preferred = m_preferred == NO_NODE ? m_parent : m_preferred;
        if (peer == NO_NODE)
        {
            Prefer();
        }
        const Neighbour& preferred = m_neighbours[m_preferred];
        offer.cost = preferred.cost + m_neighbours.GetLinkCost(preferred);
        offer.preferred = m_preferred;
    }
    offer.followers =
        std::min<ptrdiff_t>(std::count_if(m_neighbours.begin(),
                                          m_neighbours.end(),
                                          [](auto& each) { return each.second.prefersThis; }),
                            UINT8_MAX);
    offer.hops = m_hops;
    offer.parent = m_parent;
    offer.cohort = m_listener.GetCohort();
    offer.purpose = m_purpose;
    offer.start = m_state == State::STANDING ? m_link.GetStart() : std::nullopt;
    m_neighbours.Describe(offer, peer);
    Frame frame = MakeFrame(FrameKind::OFFER);
    offer.Write(frame);
    return frame;
}

Frame
TreeBuilder::MakeFrame(FrameKind kind) const
{
    return MakeTreeFrame(m_epoch, kind);
}

bool
TreeBuilder::HasPlace() const
{
    return m_state >= State::OFFERING;
}

bool
TreeBuilder::IsPeer(NodeIndex node) const
{
    return node == m_parent || m_children.count(node) > 0;
}

bool
TreeBuilder::HasRequest() const
{
    return m_hasRequest;
}

bool
TreeBuilder::HasLostPeer() const
{
    return m_hasLostPeer;
}

const Epoch&
TreeBuilder::GetEpoch() const
{
    return m_epoch;
}

bool
TreeBuilder::IsCurrent(const Frame& frame) const
{
    return m_state >= State::JOINING && ReadEpoch(frame) == m_epoch;
}

bool
TreeBuilder::IsRoot() const
{
    return m_epoch.root == m_known.index;
}

NodeIndex
TreeBuilder::GetParent() const
{
    return m_parent;
}

const std::set<NodeIndex>&
TreeBuilder::GetChildren() const
{
    return m_children;
}

Purpose
TreeBuilder::GetPurpose() const
{
    return m_purpose;
}

bool
TreeBuilder::WantsSecondChoice() const
{
    return m_hasNewRoot && m_profile.childCost > 0;
}

size_t
TreeBuilder::GetNeighbourCount() const
{
    return m_neighbours.GetCount();
}

double
TreeBuilder::GetTries(NodeIndex peer)
{
    return m_neighbours.GetTries(m_neighbours[peer]);
}

} // namespace ns3::dsvd
