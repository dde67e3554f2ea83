// SPDX-License-Identifier: GPL-2.0-only

// The part of TreeBuilder for a node that has no place, and for the neighbours of such a node.

#include "ns3/dsvd-tree-builder.h"
#include "ns3/log.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3::dsvd
{

NS_LOG_COMPONENT_DEFINE("DsvdTreeSearch");

namespace
{

// The pauses for which a node waits for the root's new epoch, before it starts one itself
constexpr double ELECTION_PAUSES = 20;
constexpr double ELECTION_PAUSES_PER_HOP = 2;
constexpr double ORPHAN_PAUSES = 1; ///< If it has found the root silent

/// A parked node looks for others for so many pauses. It waits for the epoch that it has asked for
/// for so many, which outlast an election.
constexpr int64_t LOOKING_PAUSES = 4;
constexpr int64_t ASKING_PAUSES = 64;

/// It looks again within this share of the time for which it has been away.
constexpr double LOOKING_SHARE = 1.0 / 16;

/// It tries so many of its best neighbours in turn.
constexpr size_t PROBED_NEIGHBOURS = 4;

/// The root of a parked group counts it again after so many looks, since it may have missed some.
constexpr size_t LOOKS_PER_RECOUNT = 16;

} // namespace

void
TreeBuilder::NoteEpoch(const Epoch& epoch)
{
    if (epoch.root != NO_NODE && (!m_newest || IsAhead(epoch.number, *m_newest)))
    {
        m_newest = epoch.number;
    }
}

Frame
TreeBuilder::MakeHello(FrameKind kind, NodeIndex peer, bool asks)
{
    Frame frame = MakeTreeFrame(m_lastPlace, kind);
    TreeHello{{peer != NO_NODE, m_sequence, CountSpacingFrames()},
              m_state == State::PARKED,
              asks,
              m_newest.value_or(0),
              m_shortfall}
        .Write(frame);
    if (m_profile.collisions && peer == NO_NODE)
    {
        // As long as a frame of data: a short one would flatter the links at the edge of the range.
        frame.words.resize(frame.words.size() + 2 * TreeOffer().CountRoom(m_link.GetMtu()));
    }
    return frame;
}

void
TreeBuilder::EndGreeting()
{
    const NodeIndex best = m_neighbours.FindCheapest(
        [&](NodeIndex, const Neighbour& each) { return IsOffering(each); });
    if (m_inOffice)
    {
        Restart(Purpose::REPAIR);
    }
    else if (m_epoch.root != NO_NODE && best != NO_NODE)
    {
        Detach(State::CHOOSING);
        Consider(best, CountSpacingFrames());
    }
    else if (m_neighbours.List([](NodeIndex, auto& each) { return each.heard > 0; }).empty())
    {
        Park({}); // Its neighbours sleep, or it has none
    }
    else
    {
        // The sink may be dead. Starting too early is harmless, since its epoch would win.
        Detach(State::SEARCHING);
        m_timer.SetIn(Seconds(GetFloodTime().GetSeconds() * m_random.GetValue(1, 2)));
    }
}

void
TreeBuilder::TakeHello(NodeIndex sender, const Epoch& last, const TreeHello& hello)
{
    NoteEpoch(last);
    NoteEpoch({hello.newest, last.root});
    const bool wasHere = last.root != NO_NODE && last == m_lastPlace;
    if (!HasPlace())
    {
        // A node that has only just lost its place has a network that will find it again.
        if (wasHere || !(hello.parked || last.root == NO_NODE) || !Meet(sender))
        {
            m_neighbours[sender].awaitsOffer |= hello.addressed;
        }
    }
    else if (wasHere && hello.shortfall.present > 0)
    {
        Park(hello.shortfall);
    }
    else if (m_state == State::STANDING && (wasHere || IsPeer(sender) || hello.asks))
    {
        Request(sender, wasHere || IsPeer(sender) || (!hello.parked && last.Beats(m_epoch)));
        if (m_state == State::STANDING && hello.parked && !hello.asks)
        {
            Invite(sender); // So that it knows when to listen for the new epoch
        }
    }
    else if (m_state != State::STANDING && (wasHere || (hello.parked && last.Beats(m_epoch))))
    {
        m_neighbours[sender].awaitsOffer = true; // It can join only a later epoch
        Break(sender);
    }
    else if (m_state != State::STANDING && sender == m_parent)
    {
        Lose(sender);
    }
    else
    {
        hello.addressed ? Invite(sender)
                        : Broadcast(m_state == State::STANDING ? 1 : m_profile.offers);
        DropChild(sender);
    }
}

/// A parked node that meets one which was not counted with it starts an epoch, since together they
/// may be a quorum. It does so at most once for each look. Returns whether it did.
bool
TreeBuilder::Meet(NodeIndex stranger)
{
    if (m_state != State::PARKED || m_hasAsked || m_link.Now() < m_mayElectAt)
    {
        return false;
    }
    m_neighbours[stranger].awaitsOffer = true;
    m_mayElectAt = Time::Max();
    Restart(Purpose::REPAIR);
    return true;
}

/// A neighbour needs a new epoch. Unless it is urgent, that waits for the algorithm's next call.
void
TreeBuilder::Request(NodeIndex sender, bool isUrgent)
{
    m_neighbours[sender].awaitsOffer = m_hasRequest = true;
    if (isUrgent && m_listener.IsNetworkAwake())
    {
        Break(sender);
    }
}

void
TreeBuilder::TakeStandingOffer(NodeIndex sender, const Epoch& epoch, const Time& start)
{
    if (m_state == State::STANDING && !(IsPeer(sender) && epoch.Beats(m_epoch)))
    {
        return;
    }
    // In a repair, some neighbours still stand in the old tree. They need only to hear of it.
    if (m_state >= State::CHOOSING && m_epoch.Beats(epoch) && m_link.GetStart())
    {
        m_link.Send(sender, MakeHello(FrameKind::HELLO, sender, true));
        return;
    }
    if (m_state == State::SEARCHING && !epoch.Beats(m_lastPlace))
    {
        m_link.Send(sender, MakeHello(FrameKind::ALARM, sender, true));
        return;
    }
    m_link.SetStart(start);
    if (m_state != State::PARKED)
    {
        Dissolve(State::PARKED, sender);
    }
    if (!std::exchange(m_hasAsked, true))
    {
        NS_LOG_INFO("node " << m_known.index << " asks node " << sender << " for a place");
        m_link.Withdraw([](const Frame& frame) { return frame.kind == FrameKind::HELLO; });
        m_link.Send(sender, MakeHello(FrameKind::HELLO, sender, true));
        m_beaconsLeft = 0;
        m_isLooking = true;
        SetAwake(true);
        m_timer.SetIn(GetPause() * ASKING_PAUSES); // The network may be at work, or stalled, now
    }
}

void
TreeBuilder::RaiseAlarm()
{
    Break(NO_NODE);
}

void
TreeBuilder::Break(NodeIndex informant, bool rootIsSilent)
{
    if (IsRoot() && HasPlace())
    {
        Restart(Purpose::REPAIR);
        return;
    }
    Dissolve(State::SEARCHING, informant);
    const double pauses =
        rootIsSilent ? ORPHAN_PAUSES : ELECTION_PAUSES + ELECTION_PAUSES_PER_HOP * m_hops;
    m_timer.SetIn(Seconds(GetPause().GetSeconds() * pauses * m_random.GetValue(1, 2)));
    // Only the node that has lost its way calls for its neighbours. The others are invited.
    Broadcast(m_preferred == NO_NODE ? m_hellos : 0);
}

/// Leaves the node's place, and tells its peers there.
void
TreeBuilder::Dissolve(State state, NodeIndex informant)
{
    const Shortfall shortfall = m_shortfall;
    const std::vector<NodeIndex> peers = m_neighbours.List([&](NodeIndex index, auto& each) {
        return HasPlace() && IsPeer(index) && index != informant && !each.isSilent;
    });
    Detach(state);
    if (state == State::PARKED)
    {
        NS_LOG_INFO("node " << m_known.index << " parks");
        m_inOffice = m_hasLostPeer = false;
        m_epoch = m_lastPlace;
        m_shortfall = shortfall;
        m_listener.OnParked(shortfall);
    }
    for (NodeIndex peer : peers)
    {
        m_link.Send(peer, MakeHello(FrameKind::ALARM, peer));
    }
}

void
TreeBuilder::Park(const Shortfall& shortfall)
{
    m_shortfall = shortfall;
    for (auto& [index, neighbour] : m_neighbours)
    {
        neighbour.isFellow = HasPlace() && neighbour.epoch == m_epoch;
    }
    Dissolve(State::PARKED, m_parent);
    Doze();
}

/**
 * Parked nodes look at multiples of a power of two of seconds, so that two groups which have been
 * away for different times still look together.
 */
void
TreeBuilder::Doze()
{
    const Time now = m_link.Now();
    Time at = m_link.GetCommonWakeTime();
    m_hasAsked &= at > now;
    if (!m_hasAsked)
    {
        const double most = std::max(LOOKING_SHARE * (now - *m_awaySince).GetSeconds(),
                                     2 * LOOKING_PAUSES * GetPause().GetSeconds());
        const double period = std::exp2(std::floor(std::log2(most)));
        at = m_link.FindWakeTime(Seconds(period * (std::floor(now.GetSeconds() / period) + 1)));
    }
    const Time doubt = m_link.GetClockDoubt();
    m_lookUntil = at + doubt + GetPause() * (m_hasAsked ? ASKING_PAUSES : LOOKING_PAUSES);
    m_mayElectAt = std::min(m_mayElectAt, at - doubt);
    m_isLooking = false;
    m_beaconsLeft = 0;
    SetAwake(false);
    m_timer.SetAt(at - doubt);
}

/// A node that has asked only listens, since its neighbour starts a new epoch about now.
void
TreeBuilder::Look()
{
    m_isLooking = true;
    SetAwake(true);
    m_timer.SetAt(m_lookUntil);
    if (std::exchange(m_hasAsked, false))
    {
        return;
    }
    if (++m_looks % LOOKS_PER_RECOUNT == 0 && IsRoot())
    {
        Restart(Purpose::REPAIR);
        return;
    }
    Broadcast(UINT32_MAX);
    const std::vector<NodeIndex> strangers =
        m_neighbours.List([](NodeIndex, const Neighbour& each) { return !each.isFellow; });
    if (!strangers.empty() && !m_link.IsSending())
    {
        const NodeIndex peer = strangers[m_looks % std::min(strangers.size(), PROBED_NEIGHBOURS)];
        m_link.Send(peer, MakeHello(FrameKind::HELLO, peer));
    }
}

void
TreeBuilder::OnHelloLost()
{
    if (m_state == State::PARKED && std::exchange(m_hasAsked, false))
    {
        Doze();
    }
}

void
TreeBuilder::OnNetworkFound(NodeIndex peer)
{
    m_neighbours[peer].isFellow = false;
    if (m_state != State::STANDING && !m_hasAsked && !m_link.IsSendingTo(peer))
    {
        m_link.Send(peer, MakeHello(FrameKind::HELLO, peer));
    }
}

} // namespace ns3::dsvd
