// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tree-traffic.h"

#include <algorithm>
#include <boost/range/irange.hpp>
#include <utility>

namespace ns3::dsvd
{

namespace
{

/// After a child has missed a broadcast, its parent sends to each child alone for so many trips.
constexpr uint32_t UNICAST_TRIPS = 500;

// Where senders contend, they take turns. These figures were tuned on networks of mean degree 8.

/// A turn is this share of the time that a frame takes, since carrier sense absorbs some overlap.
constexpr double TURN_SHARE = 0.65;

/// Nodes that are further apart than this in a walk over the tree may send at once.
constexpr uint16_t NEIGHBOURHOOD = 30;

/// A parent leaves at most so many turns to one child's subtree before it sends to the next child.
constexpr size_t LONGEST_PAUSE = 10;

/// The next sum starts up the tree when the last total has come this share of its way down.
constexpr double DOWN_SHARE = 0.8;

/// A node gets so many turns for its vector in a pass, since the nodes above it send longer ones.
constexpr double PASS_TURNS = 2;

/// It gets so many in a collection, since several hops forward the vector.
constexpr double COLLECT_TURNS = 6;

/// A longer vector gives its memory back when its trip is over.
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
      m_profile(link.GetProfile()),
      m_hold(link.GetClock(), [this] { Pump(); }),
      m_downHold(link.GetClock(), [this] { Pump(); })
{
}

TreeTraffic::Trip&
TreeTraffic::GetTrip()
{
    return m_trips[m_current];
}

const TreeTraffic::Trip&
TreeTraffic::GetTrip() const
{
    return m_trips[m_current];
}

TreeTraffic::Trip&
TreeTraffic::GetLastTrip()
{
    return m_trips[1 - m_current];
}

const TreeTraffic::Trip&
TreeTraffic::GetLastTrip() const
{
    return m_trips[1 - m_current];
}

TreeTraffic::Peer*
TreeTraffic::FindPeer(Trip& trip, NodeIndex peer)
{
    const std::vector<NodeIndex>& children = m_place.children;
    const auto found = std::lower_bound(children.begin(), children.end(), peer);
    if (found != children.end() && *found == peer)
    {
        return &trip.children[found - children.begin()];
    }
    return peer == m_place.parent ? &trip.parent : nullptr;
}

void
TreeTraffic::Reset(Trip& trip, uint16_t number)
{
    trip.number = number;
    trip.begun = trip.childrenHeard = false;
    trip.ready = 0;
    trip.up.Clear();
    trip.parent.Clear();
    trip.children.resize(m_place.children.size());
    for (Peer& child : trip.children)
    {
        child.Clear();
    }
}

void
TreeTraffic::Attach(Place place)
{
    m_place = std::move(place);
    m_attached = true;
    Reset(GetTrip(), 0);
    Reset(GetLastTrip(), UINT16_MAX);
}

void
TreeTraffic::Detach()
{
    m_attached = GetTrip().begun = false;
    m_hold.Remove();
    m_downHold.Remove();
}

void
TreeTraffic::EndTrip()
{
    m_current = 1 - m_current;
    Reset(GetTrip(), GetLastTrip().number + 1);
    m_unicastTrips -= m_unicastTrips > 0 ? 1 : 0;
}

void
TreeTraffic::Begin(FrameKind kind, const double* values, size_t count, bool continues, bool isCoded)
{
    Trip& trip = GetTrip();
    trip.begun = true;
    trip.kind = kind;
    trip.continues = continues;
    trip.length = count;
    trip.up.values.assign(values, values + count);
    trip.isCoded = isCoded;
    trip.pieceSize = isCoded ? std::min<size_t>(m_room / sizeof(uint16_t), UINT8_MAX - Piece::WORDS)
                             : m_pieceSize;
    if (kind == FrameKind::ITEM && !isCoded)
    {
        // Vectors follow each other with no gap, and a piece names those that begin in it.
        trip.up.values.resize(std::max<size_t>(count, 1));
        trip.up.origins.push_back(m_place.self);
        trip.ready = trip.up.values.size();
        while (trip.pieceSize * m_valueBytes + 2 * DivideUp(trip.pieceSize, trip.ready) > m_room ||
               Piece::WORDS + DivideUp(trip.pieceSize, trip.ready) > UINT8_MAX)
        {
            --trip.pieceSize;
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
    Trip& trip = GetTrip();
    trip.up.values.assign(values.begin(), values.end());
    trip.length = trip.ready = values.size();
    trip.up.closed = true;
    trip.parent.in.closed |= m_place.parent == NO_NODE;
    AwaitTurn();
    Pump();
}

void
TreeTraffic::SendDown(const Reals& values)
{
    Trip& trip = GetTrip();
    for (auto at = values.begin(); at != values.end();)
    {
        const auto end = at + 2 + static_cast<ptrdiff_t>(at[1]);
        if (Peer* child = FindPeer(trip, static_cast<NodeIndex>(at[0])))
        {
            child->out.values.assign(at + 2, end);
        }
        at = end;
    }
    for (Peer& child : trip.children)
    {
        child.out.closed = true;
    }
    EndTrip();
    Pump();
}

bool
TreeTraffic::IsUnderWay(const Frame& frame) const
{
    const std::optional<Piece> piece = Piece::Read(frame);
    return piece && GetTrip().begun && piece->trip == GetTrip().number;
}

bool
TreeTraffic::HasSentAll() const
{
    const Trip& trip = GetTrip();
    return trip.up.closed && trip.parent.next > 0 &&
           trip.up.ends[trip.parent.next - 1] == trip.up.values.size();
}

bool
TreeTraffic::IsNext(const TreePoll& poll) const
{
    return poll.trip == GetTrip().number;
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
        const std::vector<double>& values = GetTrip().children[i].in.values;
        vectors[m_place.children[i]].assign(values.begin(), values.end());
    }
    return vectors;
}

const std::vector<double>*
TreeTraffic::GetFromParent() const
{
    return GetTrip().parent.in.closed ? &GetTrip().parent.in.values : nullptr;
}

const std::vector<double>&
TreeTraffic::GetTotal() const
{
    return GetLastTrip().parent.in.values;
}

std::map<NodeIndex, Reals>
TreeTraffic::GetCollected() const
{
    const Trip& trip = GetLastTrip();
    std::map<NodeIndex, Reals> vectors;
    if (trip.isCoded && m_place.parent == NO_NODE)
    {
        vectors[m_place.self].assign(trip.up.values.begin(), trip.up.values.end());
    }
    for (size_t i = 0; i < trip.up.origins.size() && m_place.parent == NO_NODE; ++i)
    {
        const double* values = trip.up.values.data() + i * trip.length;
        vectors[trip.up.origins[i]].assign(values, values + trip.length);
    }
    return vectors;
}

bool
TreeTraffic::Receive(const Frame& frame)
{
    const std::optional<Piece> piece = Piece::Read(frame);
    Peer* peer = m_attached ? FindPeer(GetTrip(), frame.sender) : nullptr;
    const bool fromParent = peer == &GetTrip().parent;
    if (!piece || !peer || piece->trip != GetTrip().number || peer->in.closed ||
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
    if (frame.values.empty()) // Any further words are then a code
    {
        in.values.insert(in.values.end(), frame.words.begin() + Piece::WORDS, frame.words.end());
    }
    else
    {
        in.values.insert(in.values.end(), frame.values.begin(), frame.values.end());
        in.origins.insert(in.origins.end(), frame.words.begin() + Piece::WORDS, frame.words.end());
    }
    in.ends.push_back(in.values.size()); // A total goes on in the pieces that it came in
    in.closed = piece->last;
    if (fromParent && m_profile.contention)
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
    const Trip& trip = GetTrip();
    for (size_t i = 0; i < trip.children.size(); ++i)
    {
        const Peer& child = trip.children[i];
        const size_t size = child.in.values.size();
        bool fits = child.kind == trip.kind && child.continues == trip.continues;
        if (trip.kind == FrameKind::UP)
        {
            fits &= child.in.closed ? size == trip.length : size < trip.length;
        }
        else if (trip.kind == FrameKind::ITEM && child.in.closed && !trip.isCoded)
        {
            fits &= size == child.in.origins.size() * std::max<size_t>(trip.length, 1);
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
    Trip& trip = GetTrip();
    size_t end = trip.length;
    for (const Peer& child : trip.children)
    {
        end = std::min(end, child.in.values.size());
    }
    // Children are in index order, so the bits do not depend on whose frame came first.
    for (const Peer& child : trip.children)
    {
        for (size_t i = trip.ready; i < end; ++i)
        {
            trip.up.values[i] += child.in.values[i];
        }
    }
    if (m_place.parent == NO_NODE)
    {
        Reals total(trip.up.values.data() + trip.ready, trip.up.values.data() + end);
        m_link.Quantize(total); // So that the root keeps the bits that the others get
        trip.parent.in.values.insert(trip.parent.in.values.end(), total.begin(), total.end());
    }
    trip.ready = end;
}

void
TreeTraffic::Concatenate()
{
    Trip& trip = GetTrip();
    const size_t length = std::max<size_t>(trip.length, 1);
    for (Peer& child : trip.children)
    {
        const size_t whole = std::min(child.in.values.size() / length, child.in.origins.size());
        for (; child.forwarded < whole; ++child.forwarded)
        {
            const double* values = child.in.values.data() + child.forwarded * length;
            trip.up.values.insert(trip.up.values.end(), values, values + length);
            trip.up.origins.push_back(child.in.origins[child.forwarded]);
        }
    }
    trip.ready = trip.up.values.size();
}

/// A relay does not know where a code ends, so it passes on all of one child's before another's.
void
TreeTraffic::ConcatenateCodes()
{
    Trip& trip = GetTrip();
    const auto forward = [&](Peer& child) {
        const std::vector<double>& words = child.in.values;
        trip.up.values.insert(trip.up.values.end(),
                              words.data() + std::exchange(child.forwarded, words.size()),
                              words.data() + words.size());
        return child.forwarded == 0 || child.in.closed;
    };
    bool isFree = true;
    for (const bool hasBegun : {true, false})
    {
        for (Peer& child : trip.children)
        {
            isFree = isFree && ((child.forwarded > 0) != hasBegun || forward(child));
        }
    }
    trip.ready = trip.up.values.size();
}

/// Calls the listener last, since that may begin the next trip.
void
TreeTraffic::Progress()
{
    Trip& trip = GetTrip();
    if (!trip.begun || (!trip.childrenHeard && !CheckChildren()))
    {
        return;
    }
    if (!trip.childrenHeard)
    {
        trip.childrenHeard = std::all_of(trip.children.begin(),
                                         trip.children.end(),
                                         [](const Peer& child) { return child.in.closed; });
        if (trip.kind == FrameKind::PASS)
        {
            if (trip.childrenHeard)
            {
                m_listener.OnChildrenHeard();
            }
            return;
        }
        trip.kind == FrameKind::UP ? Add() : trip.isCoded ? ConcatenateCodes() : Concatenate();
        trip.up.closed = trip.childrenHeard;
        trip.parent.in.closed |= trip.up.closed && m_place.parent == NO_NODE;
    }
    const bool heard = trip.parent.in.closed;
    if (heard && trip.kind != FrameKind::PASS)
    {
        EndTrip();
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
    bool more = m_attached && (m_profile.separateEdges || !m_link.IsSending());
    while (more)
    {
        more =
            (PumpDown(GetLastTrip()) || PumpDown(GetTrip()) || PumpUp()) && m_profile.separateEdges;
    }
}

/// The end of the longest piece from `begin` that fits a frame, up to `end`.
size_t
TreeTraffic::FitPiece(const Trip& trip, const Stream& stream, size_t begin, size_t end) const
{
    const auto fits = [&](size_t to) {
        const size_t length = std::max<size_t>(trip.length, 1);
        const size_t origins =
            stream.origins.empty() ? 0 : DivideUp(to, length) - DivideUp(begin, length);
        return m_link.CountBytes(stream.values.data() + begin, to - begin) + 2 * origins <= m_room;
    };
    if (trip.isCoded || fits(end))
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
TreeTraffic::HasPiece(const Trip& trip, Stream& stream, size_t index, size_t ready) const
{
    while (stream.ends.size() <= index)
    {
        const size_t begin = stream.ends.empty() ? 0 : stream.ends.back();
        if (begin == ready && !stream.ends.empty())
        {
            return false;
        }
        const size_t end = FitPiece(trip, stream, begin, std::min(ready, begin + trip.pieceSize));
        if (end == ready && end - begin < trip.pieceSize && !stream.closed)
        {
            return false;
        }
        stream.ends.push_back(end);
    }
    return true;
}

bool
TreeTraffic::PumpDown(Trip& trip)
{
    const auto getStream = [&](Peer& child) -> Stream& {
        return trip.kind == FrameKind::PASS ? child.out : trip.parent.in;
    };
    if (m_downHold.IsSet() || (m_profile.separateEdges && !trip.up.closed))
    {
        return false;
    }
    Peer* first = nullptr;
    size_t alike = 0;
    for (size_t i = 0; i < trip.children.size() && trip.begun; ++i)
    {
        Peer& child = trip.children[i];
        Stream& stream = getStream(child);
        if (!child.stalled && !m_link.IsSendingTo(m_place.children[i]) &&
            HasPiece(trip, stream, child.next, stream.values.size()))
        {
            first = !first || child.next < first->next ? &child : first;
            alike += child.next == trip.children.front().next ? 1 : 0;
        }
    }
    if (!first)
    {
        return false;
    }
    // Nobody confirms a broadcast, so it would often collide unnoticed, and a child that missed it
    // might find its parent asleep.
    const bool broadcasts = m_place.mayBroadcast && !m_profile.collisions && m_unicastTrips == 0 &&
                            trip.kind != FrameKind::PASS && alike == trip.children.size() &&
                            alike > 1 && m_link.GetCommonWakeTime() == m_link.Now();
    const NodeIndex to = m_place.children[first - trip.children.data()];
    Transmit(broadcasts ? NO_NODE : to, FrameKind::DOWN, trip, getStream(*first), *first);
    // A short total is left to reach one child's subtree before it goes to the next.
    const size_t values = getStream(*first).values.size();
    if (const size_t below = m_place.sizes[first - trip.children.data()] - 1;
        m_profile.contention && below > 0 && first != &trip.children.back() &&
        getStream(*first).closed && values <= trip.pieceSize)
    {
        m_downHold.SetIn(Seconds(GetTurnSeconds(trip, values) *
                                 static_cast<double>(1 + std::min(below, LONGEST_PAUSE))));
    }
    for (size_t i = 0; i < trip.children.size() && broadcasts; ++i)
    {
        trip.children[i].next = trip.children[i].sent = first->next;
    }
    return true;
}

/// The time that a node is given to send so many values.
double
TreeTraffic::GetTurnSeconds(const Trip& trip, size_t values) const
{
    // Access to the channel and the ACK take about as long as a full frame's bytes.
    const size_t bytes = values * (trip.isCoded ? sizeof(uint16_t) : m_valueBytes);
    const double frames = static_cast<double>(bytes) / static_cast<double>(m_room);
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
    const Trip& trip = GetTrip();
    const bool collects = trip.kind == FrameKind::ITEM;
    if (!m_profile.contention || m_place.parent == NO_NODE ||
        !(m_place.children.empty() || collects))
    {
        return;
    }
    // A long sum keeps every link busy anyway. A collection all goes through the root, one by one.
    const double turn =
        trip.kind == FrameKind::UP
            ? GetTurnSeconds(trip, std::min(trip.length, trip.pieceSize))
            : GetTurnSeconds(trip, trip.length) * (collects ? COLLECT_TURNS : PASS_TURNS);
    const size_t place = collects ? m_place.turn : m_place.turn % NEIGHBOURHOOD;
    // A short total came down in the same order, and others' may still be on their way.
    const Peer& parent = GetLastTrip().parent;
    const double down = parent.received > 1
                            ? 0
                            : GetTurnSeconds(GetLastTrip(), parent.in.values.size()) *
                                  std::min(m_place.treeSize, NEIGHBOURHOOD) * DOWN_SHARE;
    m_hold.SetAt(std::max(m_link.Now() + Seconds(turn * static_cast<double>(place)),
                          m_parentBusyUntil + Seconds(down)));
}

bool
TreeTraffic::PumpUp()
{
    Trip& trip = GetTrip();
    if (!trip.begun || m_place.parent == NO_NODE || trip.parent.stalled || m_hold.IsSet() ||
        m_link.IsSendingTo(m_place.parent) ||
        !HasPiece(trip, trip.up, trip.parent.next, trip.ready))
    {
        return false;
    }
    Transmit(m_place.parent, trip.kind, trip, trip.up, trip.parent);
    return true;
}

void
TreeTraffic::Transmit(NodeIndex to,
                      FrameKind kind,
                      const Trip& trip,
                      const Stream& stream,
                      Peer& peer)
{
    const size_t index = peer.next++;
    const size_t begin = index == 0 ? 0 : stream.ends[index - 1];
    const size_t end = stream.ends[index];
    Frame frame = MakeTreeFrame(m_place.epoch, kind);
    Piece{trip.number,
          static_cast<uint16_t>(index),
          stream.closed && end == stream.values.size(),
          trip.continues}
        .Write(frame);
    if (trip.isCoded)
    {
        frame.words.insert(frame.words.end(),
                           stream.values.data() + begin,
                           stream.values.data() + end);
    }
    else
    {
        frame.values.assign(stream.values.data() + begin, stream.values.data() + end);
    }
    if (kind == FrameKind::ITEM && !trip.isCoded)
    {
        const size_t length = std::max<size_t>(trip.length, 1);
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
    const Trip& trip = GetTrip();
    std::vector<NodeIndex> peers;
    for (size_t i = 0; i < trip.children.size(); ++i)
    {
        if (!trip.children[i].in.closed)
        {
            peers.push_back(m_place.children[i]);
        }
    }
    if ((trip.up.closed || trip.parent.stalled) && !trip.parent.in.closed)
    {
        peers.push_back(m_place.parent);
    }
    return peers;
}

void
TreeTraffic::Poll(NodeIndex peer)
{
    Frame frame = MakeTreeFrame(m_place.epoch, FrameKind::POLL);
    TreePoll{true, GetTrip().number, static_cast<uint16_t>(FindPeer(GetTrip(), peer)->received)}
        .Write(frame);
    m_link.Repeat(peer, std::move(frame));
}

void
TreeTraffic::Answer(NodeIndex from, const TreePoll& poll)
{
    const bool fromParent = from == m_place.parent;
    const bool isCurrent = poll.trip == GetTrip().number;
    if (fromParent && !isCurrent)
    {
        if (IsAhead(poll.trip, GetTrip().number))
        {
            Poll(from);
        }
        return; // Otherwise it crossed with the piece that it asked for
    }
    if (!isCurrent && poll.trip != GetLastTrip().number)
    {
        return;
    }
    Peer& peer = *FindPeer(isCurrent ? GetTrip() : GetLastTrip(), from);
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
        m_unicastTrips = fromParent ? m_unicastTrips : UNICAST_TRIPS;
    }
    else if (!fromParent && isCurrent && !peer.in.closed)
    {
        Poll(from);
    }
    else if (!wasStalled || behind != 0)
    {
        m_link.Repeat(from, MakeTreeFrame(m_place.epoch, FrameKind::WAIT));
    }
    Pump();
}

void
TreeTraffic::OnUndelivered(NodeIndex to, const Frame& frame)
{
    const std::optional<Piece> piece = Piece::Read(frame);
    for (Trip& trip : m_trips)
    {
        if (Peer* peer = FindPeer(trip, to); peer && piece && piece->trip == trip.number &&
                                             static_cast<uint16_t>(peer->next - 1) == piece->index)
        {
            --peer->next;
            peer->stalled = true;
        }
    }
}

} // namespace ns3::dsvd
