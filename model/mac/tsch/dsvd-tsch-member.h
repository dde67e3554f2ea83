// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_MEMBER_H
#define DSVD_TSCH_MEMBER_H

#include "ns3/dsvd-roll-call.h"
#include "ns3/dsvd-time-keeper.h"
#include "ns3/dsvd-tsch-port.h"

#include <set>

namespace ns3::dsvd
{

/**
 * One node's membership of a TSCH network: joining, its time source, and when the run starts.
 *
 * The sink sends beacons first. A node that hears one asks its sender to be its time source, and
 * then sends beacons too. The names of those that have joined travel to the sink, which names the
 * slot at which the protocol starts once it has them all.
 *
 * The time sources form a tree, which belongs to an Epoch. A node that loses its source takes one
 * that is nearer to the root. If it knows none, it starts a new epoch with itself as root, and all
 * follow the newest. So there is no loop, and no node is needed.
 */
class TschMember
{
  public:
    using Words = Link::Words;

    /// The words of a notice.
    static constexpr size_t NOTICE_WORDS = 9;

    /// All that it is given must outlive it.
    TschMember(TschPort& port,
               const TschSettings& tsch,
               const Mac::Settings& settings,
               const Mac::Context& node);

    void Start();
    void Stop();

    // See TschPort::Owner.
    void OnBeacon(NodeIndex sender, const Time& ahead);
    void OnHeard(NodeIndex peer, const Time& ahead);
    void OnData(const Frame& frame); ///< Of any kind
    void OnDone(const TschCells::Waiting& waiting, bool delivered);

    /// At the root of a new tree of this height: starts an epoch, in which time follows that tree.
    void LeadTree(uint16_t height);

    /// Elsewhere in it, with the parent's notice.
    void FollowTree(NodeIndex parent, const Words& notice);

    Words GetNotice() const;

    /// The number of the epoch that a notice belongs to.
    static uint16_t ReadEpoch(const Words& notice);

    /// By the network's clock; 0 until it is known.
    Time GetFirstSample() const;

    /// Those that it has heard well, or has dealt with.
    std::vector<NodeIndex> ListNeighbours() const;

    /// When it first had a time source that answered, by the simulator's clock.
    std::optional<Time> GetJoinTime() const;

  private:
    /// What a time source tells its followers.
    struct Notice
    {
        static Notice Read(const Words& words);

        Epoch epoch;
        uint16_t hops{0};
        int64_t start{0}; ///< A slot; 0 until it is known
        int64_t firstSample{0};
    };

    struct Neighbour
    {
        uint32_t broadcasts{0};    ///< Its beacons and hellos that were heard
        uint16_t hops{UINT16_MAX}; ///< As its last beacon in this epoch showed
        bool isPeer{false};        ///< A unicast has passed between the two
    };

    bool Accepts(NodeIndex source) const;
    void SetSource(NodeIndex source);
    NodeIndex FindOtherSource() const;
    void SwitchTo(NodeIndex source);
    void Enter(const Epoch& epoch);
    void Admit();
    void Follow(NodeIndex source, const Notice& notice);
    void Lead();
    void Leave();
    void Tell(NodeIndex peer, TschSync why, int64_t from = 0);
    void Flood();
    void Count(const Frame& joined);
    void Report(bool asks);
    void AwaitStragglers();
    void AnnounceStart();
    void LearnTimes(int64_t start, int64_t firstSample);
    int64_t GetSlotAfter(uint16_t hops) const;
    void SetKeepAlive();
    void SendKeepAlive();
    void SendBeacon();
    void OnTimeout();
    void Withdraw(FrameKind kind);

    TschPort& m_port;
    const TschSettings& m_tsch;
    const Commissioning& m_known;
    Mac::Host& m_host;
    Clock& m_clock;
    UniformRandomVariable& m_random;
    TimeKeeper m_keeper;
    bool m_keepsTime;
    bool m_awaitsTree; ///< The samples wait for the first tree to stand

    bool m_admitted{false}; ///< It is the root, or its source has answered
    Notice m_notice;
    NodeIndex m_source{NO_NODE};
    Time m_lastCorrection;
    uint32_t m_failures{0}; ///< Of frames to the source, in a row
    uint32_t m_asked{0};
    Time m_acceptAnyFrom{Time::Max()}; ///< See Accepts()
    std::optional<Time> m_joinTime;
    std::map<NodeIndex, Neighbour> m_neighbours;
    std::map<NodeIndex, Time> m_blacklist; ///< Sources that failed, and until when that counts

    // While the network forms
    RollCall m_rollCall;
    std::set<NodeIndex> m_untold; ///< Followers that have yet to hear of the start
    uint16_t m_deepest{0};

    Deadline m_keepAlive;
    Deadline m_beacon;
    Deadline m_timeout; ///< Of scanning, or of the root's wait for more nodes
    Deadline m_alone;
    Deadline m_start;
    Deadline m_sample;
};

} // namespace ns3::dsvd

#endif // DSVD_TSCH_MEMBER_H
