// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tree-traffic.h"

#include <algorithm>
#include <boost/range/irange.hpp>
#include <utility>

namespace ns3::dsvd
{

namespace
{

/// Legs in which a parent sends to each child alone, after one has missed a broadcast.
constexpr uint32_t UNICAST_LEGS = 500;

// Where frames collide, nodes take turns. These figures were tuned on networks of mean degree 8.
constexpr double TURN_SHARE = 0.65; ///< Of the time that a frame takes: carrier sense does the rest
constexpr uint16_t NEIGHBOURHOOD = 30; ///< Nodes further apart in the walk may send at once
constexpr size_t LONGEST_PAUSE = 10;   ///< Turns that a parent leaves to a child's subtree
constexpr double DOWN_SHARE = 0.8;     ///< Of the way down, before the next way up starts
constexpr double PASS_TURNS = 2;       ///< For a node's vector in a pass, since others send more
constexpr double COLLECT_TURNS = 6;    ///< In a collection, since several hops forward it

/// A longer vector gives its memory back when its leg is over.
constexpr size_t KEPT_VALUES = 256;

size_t
DivideUp(size_t a, size_t b)
{
    return (a + b - 1) / b;
}

} // namespace

void
TreeTraffic::Stream::Clear()
{
    values.clear();
    if (values.capacity() > KEPT_VALUES)
    {
        values.shrink_to_fit();
    }
    origins.clear();
    ends.clear();
    closed = false;
}

void
TreeTraffic::Peer::Clear()
{
    in.Clear();
    out.Clear();
    received = forwarded = next = sent = 0;
    asked = stalled = false;
}

TreeTraffic::TreeTraffic(Link& link, Listener& listener)
    : m_link(link),
      m_listener(listener),
      m_room(link.GetMtu() - Frame::HEADER_BYTES - 2 * Piece::WORDS),
      m_valueBytes(link.GetUsualValueBytes()),
      m_pieceSize(m_room / m_valueBytes),
      m_inCells(link.GetFitter() != nullptr),
      m_contends(link.Collides() && !m_inCells),
      m_hold(link.GetClock(), [this] { Pump(); }),
      m_downHold(link.GetClock(), [this] { Pump(); })
{
}

TreeTraffic::Leg&
TreeTraffic::GetLeg()
{
    return m_legs[m_current];
}

const TreeTraffic::Leg&
TreeTraffic::GetLeg() const
{
    return m_legs[m_current];
}

TreeTraffic::Leg&
TreeTraffic::GetLastLeg()
{
    return m_legs[1 - m_current];
}

const TreeTraffic::Leg&
TreeTraffic::GetLastLeg() const
{
    return m_legs[1 - m_current];
}

TreeTraffic::Peer*
TreeTraffic::FindPeer(Leg& leg, NodeIndex peer)
{
    const std::vector<NodeIndex>& children = m_place.children;
    const auto found = std::lower_bound(children.begin(), children.end(), peer);
    if (found != children.end() && *found == peer)
    {
        return &leg.children[found - children.begin()];
    }
    return peer == m_place.parent ? &leg.parent : nullptr;
}

void
TreeTraffic::Reset(Leg& leg, uint16_t number)
{
    leg.number = number;
    leg.begun = leg.childrenHeard = false;
    leg.ready = 0;
    leg.up.Clear();
    leg.parent.Clear();
    leg.children.resize(m_place.children.size());
    for (Peer& child : leg.children)
    {
        child.Clear();
    }
}

void
TreeTraffic::Attach(Place place)
{
    m_place = std::move(place);
    m_attached = true;
    Reset(GetLeg(), 0);
    Reset(GetLastLeg(), UINT16_MAX);
}

void
TreeTraffic::Detach()
{
    m_attached = GetLeg().begun = false;
    m_hold.Remove();
    m_downHold.Remove();
}

void
TreeTraffic::EndLeg()
{
    m_current = 1 - m_current;
    Reset(GetLeg(), GetLastLeg().number + 1);
    m_unicastLegs -= m_unicastLegs > 0 ? 1 : 0;
}

void
TreeTraffic::Begin(FrameKind kind, const double* values, size_t count, bool continues)
{
    Leg& leg = GetLeg();
    leg.begun = true;
    leg.kind = kind;
    leg.continues = continues;
    leg.length = count;
    leg.up.values.assign(values, values + count);
    leg.pieceSize = m_pieceSize;
    if (kind == FrameKind::ITEM)
    {
        // Vectors follow each other with no gap, and a piece names those that begin in it.
        leg.up.values.resize(std::max<size_t>(count, 1));
        leg.up.origins.push_back(m_place.self);
        leg.ready = leg.up.values.size();
        while (leg.pieceSize * m_valueBytes + 2 * DivideUp(leg.pieceSize, leg.ready) > m_room ||
               Piece::WORDS + DivideUp(leg.pieceSize, leg.ready) > UINT8_MAX)
        {
            --leg.pieceSize;
        }
    }
    if (kind != FrameKind::PASS)
    {
        AwaitTurn();
    }
    Progress();
}

void
TreeTraffic::SendUp(const Reals& values)
{
    Leg& leg = GetLeg();
    leg.up.values.assign(values.begin(), values.end());
    leg.length = leg.ready = values.size();
    leg.up.closed = true;
    leg.parent.in.closed |= m_place.parent == NO_NODE;
    AwaitTurn();
    Pump();
}

void
TreeTraffic::SendDown(const Reals& values)
{
    Leg& leg = GetLeg();
    for (auto at = values.begin(); at != values.end();)
    {
        const auto end = at + 2 + static_cast<ptrdiff_t>(at[1]);
        if (Peer* child = FindPeer(leg, static_cast<NodeIndex>(at[0])))
        {
            child->out.values.assign(at + 2, end);
        }
        at = end;
    }
    for (Peer& child : leg.children)
    {
        child.out.closed = true;
    }
    EndLeg();
    Pump();
}

bool
TreeTraffic::IsUnderWay(const Frame& frame) const
{
    const std::optional<Piece> piece = Piece::Read(frame);
    return piece && GetLeg().begun && piece->leg == GetLeg().number;
}

bool
TreeTraffic::IsNext(const TreePoll& poll) const
{
    return poll.leg == GetLeg().number;
}

int64_t
TreeTraffic::CountPieces(size_t count) const
{
    return static_cast<int64_t>(DivideUp(count, GetPieceSize()));
}

size_t
TreeTraffic::GetPieceSize() const
{
    return m_pieceSize;
}

std::map<NodeIndex, Reals>
TreeTraffic::GetFromChildren() const
{
    std::map<NodeIndex, Reals> vectors;
    for (size_t i = 0; i < m_place.children.size(); ++i)
    {
        const std::vector<double>& values = GetLeg().children[i].in.values;
        vectors[m_place.children[i]].assign(values.begin(), values.end());
    }
    return vectors;
}

const std::vector<double>*
TreeTraffic::GetFromParent() const
{
    return GetLeg().parent.in.closed ? &GetLeg().parent.in.values : nullptr;
}

const std::vector<double>&
TreeTraffic::GetTotal() const
{
    return GetLastLeg().parent.in.values;
}

std::map<NodeIndex, Reals>
TreeTraffic::GetCollected() const
{
    const Leg& leg = GetLastLeg();
    std::map<NodeIndex, Reals> vectors;
    for (size_t i = 0; i < leg.up.origins.size() && m_place.parent == NO_NODE; ++i)
    {
        const double* values = leg.up.values.data() + i * leg.length;
        vectors[leg.up.origins[i]].assign(values, values + leg.length);
    }
    return vectors;
}

bool
TreeTraffic::Receive(const Frame& frame)
{
    const std::optional<Piece> piece = Piece::Read(frame);
    Peer* peer = m_attached ? FindPeer(GetLeg(), frame.sender) : nullptr;
    const bool fromParent = peer == &GetLeg().parent;
    if (!piece || !peer || piece->leg != GetLeg().number || peer->in.closed ||
        fromParent != (frame.kind == FrameKind::DOWN))
    {
        return false;
    }
    if (const auto due = static_cast<uint16_t>(peer->received); piece->index != due)
    {
        if (IsAhead(piece->index, due) && !std::exchange(peer->asked, true))
        {
            Poll(frame.sender);
        }
        return false;
    }
    ++peer->received;
    peer->asked = false;
    peer->kind = frame.kind;
    peer->continues = piece->continues;
    Stream& in = peer->in;
    in.values.insert(in.values.end(), frame.values.begin(), frame.values.end());
    in.origins.insert(in.origins.end(), frame.words.begin() + Piece::WORDS, frame.words.end());
    in.ends.push_back(in.values.size()); // A total goes on in the pieces that it came in
    in.closed = piece->last;
    if (fromParent && m_contends)
    {
        m_parentBusyUntil = m_link.Now();
    }
    Progress();
    return true;
}

/// Returns false if a child is doing something else than this node.
bool
TreeTraffic::CheckChildren()
{
    const Leg& leg = GetLeg();
    for (size_t i = 0; i < leg.children.size(); ++i)
    {
        const Peer& child = leg.children[i];
        const size_t size = child.in.values.size();
        bool fits = child.kind == leg.kind && child.continues == leg.continues;
        if (leg.kind == FrameKind::UP)
        {
            fits &= child.in.closed ? size == leg.length : size < leg.length;
        }
        else if (leg.kind == FrameKind::ITEM && child.in.closed)
        {
            fits &= size == child.in.origins.size() * std::max<size_t>(leg.length, 1);
        }
        if (child.received > 0 && !fits)
        {
            m_listener.OnMismatch(m_place.children[i]);
            return false;
        }
    }
    return true;
}

void
TreeTraffic::Add()
{
    Leg& leg = GetLeg();
    size_t end = leg.length;
    for (const Peer& child : leg.children)
    {
        end = std::min(end, child.in.values.size());
    }
    // Children are in index order, so the bits do not depend on whose frame came first.
    for (const Peer& child : leg.children)
    {
        for (size_t i = leg.ready; i < end; ++i)
        {
            leg.up.values[i] += child.in.values[i];
        }
    }
    if (m_place.parent == NO_NODE)
    {
        Reals total(leg.up.values.data() + leg.ready, leg.up.values.data() + end);
        m_link.Quantize(total); // So that the root keeps the bits that the others get
        leg.parent.in.values.insert(leg.parent.in.values.end(), total.begin(), total.end());
    }
    leg.ready = end;
}

void
TreeTraffic::Concatenate()
{
    Leg& leg = GetLeg();
    const size_t length = std::max<size_t>(leg.length, 1);
    for (Peer& child : leg.children)
    {
        const size_t whole = std::min(child.in.values.size() / length, child.in.origins.size());
        for (; child.forwarded < whole; ++child.forwarded)
        {
            const double* values = child.in.values.data() + child.forwarded * length;
            leg.up.values.insert(leg.up.values.end(), values, values + length);
            leg.up.origins.push_back(child.in.origins[child.forwarded]);
        }
    }
    leg.ready = leg.up.values.size();
}

/// Calls the listener last, since that may begin the next leg.
void
TreeTraffic::Progress()
{
    Leg& leg = GetLeg();
    if (!leg.begun || (!leg.childrenHeard && !CheckChildren()))
    {
        return;
    }
    if (!leg.childrenHeard)
    {
        leg.childrenHeard = std::all_of(leg.children.begin(),
                                        leg.children.end(),
                                        [](const Peer& child) { return child.in.closed; });
        if (leg.kind == FrameKind::PASS)
        {
            if (leg.childrenHeard)
            {
                m_listener.OnChildrenHeard();
            }
            return;
        }
        leg.kind == FrameKind::UP ? Add() : Concatenate();
        leg.up.closed = leg.childrenHeard;
        leg.parent.in.closed |= leg.up.closed && m_place.parent == NO_NODE;
    }
    const bool heard = leg.parent.in.closed;
    if (heard && leg.kind != FrameKind::PASS)
    {
        EndLeg();
    }
    Pump();
    if (heard)
    {
        m_listener.OnParentHeard();
    }
}

void
TreeTraffic::Pump()
{
    bool more = m_attached && (m_inCells || !m_link.IsSending());
    while (more)
    {
        more = (PumpDown(GetLastLeg()) || PumpDown(GetLeg()) || PumpUp()) && m_inCells;
    }
}

/// The end of the longest piece from `begin` that fits a frame, up to `end`.
size_t
TreeTraffic::FitPiece(const Leg& leg, const Stream& stream, size_t begin, size_t end) const
{
    const auto fits = [&](size_t to) {
        const size_t length = std::max<size_t>(leg.length, 1);
        const size_t origins =
            stream.origins.empty() ? 0 : DivideUp(to, length) - DivideUp(begin, length);
        return m_link.CountBytes(stream.values.data() + begin, to - begin) + 2 * origins <= m_room;
    };
    if (fits(end))
    {
        return end;
    }
    const auto ends = boost::irange(begin + 1, end);
    return begin + (std::partition_point(ends.begin(), ends.end(), fits) - ends.begin());
}

/**
 * Whether a piece can be sent, now that so many values are ready. Pieces are cut once, so a repeat
 * is the same. Only the last may leave room in its frame, and an empty vector has one piece.
 */
bool
TreeTraffic::HasPiece(const Leg& leg, Stream& stream, size_t index, size_t ready) const
{
    while (stream.ends.size() <= index)
    {
        const size_t begin = stream.ends.empty() ? 0 : stream.ends.back();
        if (begin == ready && !stream.ends.empty())
        {
            return false;
        }
        const size_t end = FitPiece(leg, stream, begin, std::min(ready, begin + leg.pieceSize));
        if (end == ready && end - begin < leg.pieceSize && !stream.closed)
        {
            return false;
        }
        stream.ends.push_back(end);
    }
    return true;
}

bool
TreeTraffic::PumpDown(Leg& leg)
{
    const auto getStream = [&](Peer& child) -> Stream& {
        return leg.kind == FrameKind::PASS ? child.out : leg.parent.in;
    };
    // A link's cells carry a vector one way at a time.
    if (m_downHold.IsSet() || (m_inCells && !leg.up.closed))
    {
        return false;
    }
    Peer* first = nullptr;
    size_t alike = 0;
    for (size_t i = 0; i < leg.children.size() && leg.begun; ++i)
    {
        Peer& child = leg.children[i];
        Stream& stream = getStream(child);
        if (!child.stalled && !m_link.IsSendingTo(m_place.children[i]) &&
            HasPiece(leg, stream, child.next, stream.values.size()))
        {
            first = !first || child.next < first->next ? &child : first;
            alike += child.next == leg.children.front().next ? 1 : 0;
        }
    }
    if (!first)
    {
        return false;
    }
    // Nobody confirms a broadcast, so it would often collide unnoticed, and a child that missed it
    // might find its parent asleep.
    const bool broadcasts = m_place.mayBroadcast && !m_link.Collides() && m_unicastLegs == 0 &&
                            leg.kind != FrameKind::PASS && alike == leg.children.size() &&
                            alike > 1 && m_link.GetCommonWakeTime() == m_link.Now();
    const NodeIndex to = m_place.children[first - leg.children.data()];
    Transmit(broadcasts ? NO_NODE : to, FrameKind::DOWN, leg, getStream(*first), *first);
    // A short total is left to reach one child's subtree before it goes to the next.
    const size_t values = getStream(*first).values.size();
    if (const size_t below = m_place.sizes[first - leg.children.data()] - 1;
        m_contends && below > 0 && first != &leg.children.back() && getStream(*first).closed &&
        values <= leg.pieceSize)
    {
        m_downHold.SetIn(Seconds(GetTurnSeconds(values) *
                                 static_cast<double>(1 + std::min(below, LONGEST_PAUSE))));
    }
    for (size_t i = 0; i < leg.children.size() && broadcasts; ++i)
    {
        leg.children[i].next = leg.children[i].sent = first->next;
    }
    return true;
}

/// The time that a node is given to send so many values.
double
TreeTraffic::GetTurnSeconds(size_t values) const
{
    // Access to the channel and the ACK take about as long as a full frame's bytes.
    const double frames = static_cast<double>(values * m_valueBytes) / static_cast<double>(m_room);
    return m_link.GetFrameTime().GetSeconds() * TURN_SHARE *
           (std::max(std::ceil(frames), 1.0) + frames) / 2;
}

/**
 * All leaves are ready at once, and many cannot hear each other. So they start in the order of a
 * walk over the tree, in which those that come close in time are also close enough to be heard.
 */
void
TreeTraffic::AwaitTurn()
{
    const Leg& leg = GetLeg();
    const bool collects = leg.kind == FrameKind::ITEM;
    if (!m_contends || m_place.parent == NO_NODE || !(m_place.children.empty() || collects))
    {
        return;
    }
    // A long sum keeps every link busy anyway. A collection all goes through the root, one by one.
    const double turn = leg.kind == FrameKind::UP
                            ? GetTurnSeconds(std::min(leg.length, leg.pieceSize))
                            : GetTurnSeconds(leg.length) * (collects ? COLLECT_TURNS : PASS_TURNS);
    const size_t place = collects ? m_place.turn : m_place.turn % NEIGHBOURHOOD;
    // A short total came down in the same order, and others' may still be on their way.
    const Peer& parent = GetLastLeg().parent;
    const double down = parent.received > 1
                            ? 0
                            : GetTurnSeconds(parent.in.values.size()) *
                                  std::min(m_place.treeSize, NEIGHBOURHOOD) * DOWN_SHARE;
    m_hold.SetAt(std::max(m_link.Now() + Seconds(turn * static_cast<double>(place)),
                          m_parentBusyUntil + Seconds(down)));
}

bool
TreeTraffic::PumpUp()
{
    Leg& leg = GetLeg();
    if (!leg.begun || m_place.parent == NO_NODE || leg.parent.stalled || m_hold.IsSet() ||
        m_link.IsSendingTo(m_place.parent) || !HasPiece(leg, leg.up, leg.parent.next, leg.ready))
    {
        return false;
    }
    Transmit(m_place.parent, leg.kind, leg, leg.up, leg.parent);
    return true;
}

void
TreeTraffic::Transmit(NodeIndex to,
                      FrameKind kind,
                      const Leg& leg,
                      const Stream& stream,
                      Peer& peer)
{
    const size_t index = peer.next++;
    const size_t begin = index == 0 ? 0 : stream.ends[index - 1];
    const size_t end = stream.ends[index];
    Frame frame = m_place.wave.MakeFrame(kind);
    Piece{leg.number,
          static_cast<uint16_t>(index),
          stream.closed && end == stream.values.size(),
          leg.continues}
        .Write(frame);
    frame.values.assign(stream.values.data() + begin, stream.values.data() + end);
    if (kind == FrameKind::ITEM)
    {
        const size_t length = std::max<size_t>(leg.length, 1);
        frame.words.insert(frame.words.end(),
                           stream.origins.data() + DivideUp(begin, length),
                           stream.origins.data() + DivideUp(end, length));
    }
    const bool isRepeat = index < peer.sent;
    peer.sent = std::max(peer.sent, peer.next);
    isRepeat ? m_link.Repeat(to, std::move(frame)) : m_link.Send(to, std::move(frame));
}

std::vector<NodeIndex>
TreeTraffic::ListAwaited() const
{
    const Leg& leg = GetLeg();
    std::vector<NodeIndex> peers;
    for (size_t i = 0; i < leg.children.size(); ++i)
    {
        if (!leg.children[i].in.closed)
        {
            peers.push_back(m_place.children[i]);
        }
    }
    if ((leg.up.closed || leg.parent.stalled) && !leg.parent.in.closed)
    {
        peers.push_back(m_place.parent);
    }
    return peers;
}

void
TreeTraffic::Poll(NodeIndex peer)
{
    Frame frame = m_place.wave.MakeFrame(FrameKind::POLL);
    TreePoll{true, GetLeg().number, static_cast<uint16_t>(FindPeer(GetLeg(), peer)->received)}
        .Write(frame);
    m_link.Repeat(peer, std::move(frame));
}

void
TreeTraffic::Answer(NodeIndex from, const TreePoll& poll)
{
    const bool fromParent = from == m_place.parent;
    const bool isCurrent = poll.leg == GetLeg().number;
    if (fromParent && !isCurrent)
    {
        if (IsAhead(poll.leg, GetLeg().number))
        {
            Poll(from);
        }
        return; // Otherwise it crossed with the piece that it asked for
    }
    if (!isCurrent && poll.leg != GetLastLeg().number)
    {
        return;
    }
    Peer& peer = *FindPeer(isCurrent ? GetLeg() : GetLastLeg(), from);
    const int behind = static_cast<int16_t>(peer.next - poll.index);
    const bool wasStalled = std::exchange(peer.stalled, false);
    if (behind < 0 && wasStalled)
    {
        peer.next -= behind; // The piece arrived after all
    }
    // The last piece that was sent may still be on its way.
    if (behind > (m_link.IsSendingTo(from) ? 1 : 0) && static_cast<size_t>(behind) <= peer.next)
    {
        peer.next -= behind;
        m_unicastLegs = fromParent ? m_unicastLegs : UNICAST_LEGS;
    }
    else if (!fromParent && isCurrent && !peer.in.closed)
    {
        Poll(from);
    }
    else if (!wasStalled || behind != 0)
    {
        m_link.Repeat(from, m_place.wave.MakeFrame(FrameKind::WAIT));
    }
    Pump();
}

void
TreeTraffic::OnUndelivered(NodeIndex to, const Frame& frame)
{
    const std::optional<Piece> piece = Piece::Read(frame);
    for (Leg& leg : m_legs)
    {
        if (Peer* peer = FindPeer(leg, to); peer && piece && piece->leg == leg.number &&
                                            static_cast<uint16_t>(peer->next - 1) == piece->index)
        {
            --peer->next;
            peer->stalled = true;
        }
    }
}

} // namespace ns3::dsvd
