// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_MEMBER_H
#define DSVD_TSCH_MEMBER_H

#include "ns3/dsvd-roll-call.h"
#include "ns3/dsvd-time-keeper.h"
#include "ns3/dsvd-tsch-port.h"

#include <boost/container/flat_map.hpp>
#include <set>

namespace ns3::dsvd
{

/**
 * Gives one node the time of a TSCH network: it joins, picks a time source, and sends beacons.
 *
 * The sink sends beacons first. A node that hears one asks its sender to be its time source, and
 * then sends beacons too. While the protocol has a tree, the source is the node's parent. Otherwise
 * the sources form a tree of their own, under an Epoch. A node that loses its source takes one that
 * is nearer to the root. If it knows none, it starts a new epoch with itself as root, and all
 * follow the newest. So no node is needed. One that comes back may close a loop through its old
 * followers, so a source that stays no nearer to the root than its follower is given up too.
 *
 * A node is adrift if its protocol is parked, or if it has lost every neighbour. It
 * then also scans, less and less often, and takes the time of a network that has parted from it.
 *
 * A protocol with no tree must start at all nodes at once. For that, the names of those that have
 * joined travel to the root, which names the slot.
 */
class TschMember
{
  public:
    using Words = Link::Words;

    /// The words that place a node among the time sources: an epoch, and its hops from the root.
    static constexpr size_t PLACE_WORDS = 3;

    class Listener
    {
      public:
        virtual ~Listener() = default;

        /// The protocol may start. One with no tree takes its first sample at this time.
        virtual void OnStart(const Time& time) = 0;

        /// It is in step with a network that has formed without it, through this neighbour.
        virtual void OnJoined(NodeIndex source) = 0;

        virtual void OnFailed(const Failure& failure) = 0;
    };

    /// All that it is given must outlive it.
    TschMember(TschPort& port,
               const TschSettings& tsch,
               const Mac::Settings& settings,
               const Mac::Context& node,
               Listener& listener);

    void Start();
    void Stop();

    // See TschPort::Owner.
    void OnBeacon(const Frame& beacon, const Time& ahead);
    void OnHeard(NodeIndex peer, const Time& ahead);
    void OnData(const Frame& frame); ///< Of any kind
    void OnDone(const TschCells::Waiting& waiting, bool delivered);

    /// The number of its epoch.
    uint16_t GetEpoch() const;

    /// The protocol's tree stands. The root gives the newest epoch in it, and others their parent's
    /// place. Returns the node's own.
    Words FollowTree(NodeIndex parent, const Words& above);

    void LeaveTree();

    /// The protocol has found no quorum.
    void OnParked();

    /// When it first had a time source that answered, by the simulator's clock.
    std::optional<Time> GetJoinTime() const;

  private:
    /// What a time source tells its followers.
    struct Notice
    {
        static Notice Read(const Frame& frame);

        Epoch epoch;
        uint16_t hops{0};
        int64_t start{0}; ///< The slot for a protocol with no tree; 0 until it is known
    };

    struct Neighbour
    {
        uint32_t broadcasts{0};    ///< Those that were heard
        uint16_t hops{UINT16_MAX}; ///< As its last beacon in this epoch showed
        bool isPeer{false};        ///< A unicast has passed between the two
    };

    // Time sources: dsvd-tsch-member.cc
    bool Accepts(NodeIndex source) const;
    void SetSource(NodeIndex source);
    NodeIndex FindOtherSource() const;
    void SwitchTo(NodeIndex source);
    void Enter(const Epoch& epoch);
    void Follow(NodeIndex source, const Notice& notice);
    void Lead();
    void LoseSource();
    void TakeNotice(NodeIndex peer, const Notice& theirs);
    void Tell(NodeIndex peer, TschSync why, int64_t from = 0);
    void Flood();
    void SetKeepAlive(TschCells& cells);
    void SendKeepAlive();
    void Withdraw(FrameKind kind);

    // Joining, beacons and the start: dsvd-tsch-joining.cc
    void Found();
    void Admit();
    void GiveUpJoining();
    void OnTimeout();
    void SendBeacon();
    bool IsForming() const;
    bool IsAdrift() const;
    void Drift(const Time& delay);
    void Anchor();
    void OnScanTimer();
    void TakeBeacon(const Frame& beacon);
    void Count(const Frame& joined);
    void Report(bool asks);
    void AwaitStragglers();
    void LearnStart(int64_t start);

    TschPort& m_port;
    const TschSettings& m_tsch;
    const Commissioning& m_known;
    Listener& m_listener;
    Clock& m_clock;
    UniformRandomVariable& m_random;
    TimeKeeper m_keeper;
    bool m_keepsTime;
    bool m_expectsTree;

    bool m_admitted{false}; ///< It is the root, or its source has answered
    bool m_hasStarted{false};
    Notice m_notice;
    NodeIndex m_source{NO_NODE};
    std::optional<NodeIndex> m_parent; ///< While the protocol's tree stands
    Time m_lastCorrection;
    std::optional<Time> m_doubtedFrom; ///< Since when the source has been no nearer to the root
    uint32_t m_failures{0};            ///< Of frames to the source, in a row
    uint32_t m_asks{0};                ///< Of the source, to let it join
    Time m_acceptAnyFrom{Time::Max()}; ///< See Accepts()
    std::optional<Time> m_joinTime;
    boost::container::flat_map<NodeIndex, Neighbour> m_neighbours;
    std::map<NodeIndex, Time> m_blacklist; ///< Sources that failed, and until when that counts
    std::optional<Time> m_adriftFrom;

    // Until a protocol with no tree starts
    RollCall m_rollCall;
    std::set<NodeIndex> m_untold; ///< Followers that have yet to hear of the start
    uint16_t m_deepest{0};
    uint32_t m_beacons{0};

    Deadline m_keepAlive;
    Deadline m_beacon;
    Deadline m_timeout; ///< Of the first scan, or of the root's wait for more nodes
    Deadline m_scan;
    Deadline m_start;
};

} // namespace ns3::dsvd

#endif // DSVD_TSCH_MEMBER_H
