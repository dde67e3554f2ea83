// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_MAC_H
#define DSVD_MAC_H

#include "ns3/dsvd-commissioning.h"
#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-failure.h"
#include "ns3/dsvd-link.h"
#include "ns3/dsvd-mote.h"
#include "ns3/dsvd-port.h"
#include "ns3/object.h"
#include "ns3/random-variable-stream.h"

#include <memory>

namespace ns3::dsvd
{

class TschAir;

/// When samples come, and after which of them the algorithm uses the network.
struct SampleTimes
{
    /// When the next block of samples is whole. After the last sample it is now.
    Time FindNextUse(const Time& now) const;

    Time first{};
    Time interval{};
    int64_t count{1};
    uint32_t block{1}; ///< With 0, the network is used only after the last sample
};

/// What a rule for taking turns must be told, and what it makes of the turns.
struct TurnNeeds
{
    bool slots{false};     ///< It reads the Commissioning's slot, slotCount or senderSlots
    bool maxDegree{false}; ///< It reads the Commissioning's maxDegree
    bool channels{false};  ///< It picks channels, so the radio must be able to tune

    /// The share of turns that a neighbour hears where frames collide, for planning gossip. In
    /// slots of their own, 802.15.4 frames are lost only at the edge of the range.
    double turnDelivery{0.98};
};

/// Finds the time of each next turn, of which a node has one in every cycle.
class TurnCounter
{
  public:
    /// The first time from `now` on that lies `offset` into a cycle which has had no turn yet.
    Time Take(const Time& now, const Time& cycleTime, const Time& offset);

  private:
    int64_t m_lastCycle{-1};
};

/**
 * Carries one node's frames to its neighbours, and keeps its time. Each node has an object of its
 * own for each boot, which is the Link that its protocol sees. It knows a frame's Traffic class,
 * and not its protocol.
 *
 * A derived class must give Queue(), IsSending() and OnTransmitted(). The other defaults suit a MAC
 * whose radio is always on, and which is ready as soon as the node boots.
 */
class Mac : public Object, public Link, protected Port::Listener
{
  public:
    using Ports = std::vector<std::unique_ptr<Port>>;

    /// The application's attributes, and what else is the same at all nodes.
    struct Settings
    {
        /// How far two clocks may part in so long.
        Time GetDriftOver(const Time& span) const
        {
            return driftPpm > 0 ? Seconds(2e-6 * driftPpm * span.GetSeconds()) : Time(0);
        }

        std::string schedule{"tdma"};
        bool sleep{false};
        bool keepTime{true};
        uint32_t maxTries{12};
        bool narrow{false}; ///< Values travel in 32 bits
        bool scaled{false}; ///< Values travel as ScaledValues
        double driftPpm{0};
        Ptr<Mote> mote{};
        SampleTimes samples{};  ///< Its `first` is for the MAC to decide
        bool gossips{false};    ///< The protocol talks only to the neighbours that it was given
        bool buildsTree{false}; ///< The protocol will call AddEdges()
    };

    /// What the helper must check and provide before the run.
    struct Needs
    {
        TurnNeeds turns{true};
        bool frames{true};              ///< It makes no sense on a radio that sends none
        bool collides{false};           ///< Its frames collide even on a radio where others' do not
        bool commonClock{true};         ///< If not, the nodes earn their common time from frames
        std::vector<uint8_t> hopping{}; ///< The channels that it hops over, if it does
        std::vector<std::string> knowledge{}; ///< What else it is told, for priorKnowledge
    };

    /// The two ways in which a radio can be installed. Each may throw InputError.
    struct Medium
    {
        std::function<Ports()> makePorts;                    ///< With the radio's own framing
        std::function<std::shared_ptr<TschAir>()> makeSlots; ///< The bare PHYs
    };

    /// The node above the MAC.
    class Host
    {
      public:
        virtual ~Host() = default;

        /// The network can carry frames, so the protocol may start.
        virtual void OnNetworkUp()
        {
        }

        /// The first sample, which came at that time of the node's clock, is here. It is called
        /// again if the node learns that the network counts from another time.
        virtual void OnFirstSample(const Time& /* time */)
        {
        }

        virtual void OnFailed(const Failure& failure) = 0;
    };

    /// What a MAC has of its node. All of it must outlive the MAC's use.
    struct Context
    {
        Host* host{nullptr};
        Port* port{nullptr};
        Clock* clock{nullptr};
        const Commissioning* commissioning{nullptr};
        UniformRandomVariable* random{nullptr};
        const TracedCallback<const FrameEvent&>* trace{nullptr};
    };

    static TypeId GetTypeId();
    Mac();

    // The helper asks these of one object, before it installs any.

    /// Throws InputError if the settings do not suit this MAC.
    virtual Needs GetNeeds(const Settings& settings) const;

    /// A port for each node.
    virtual Ports MakePorts(const Medium& medium) const;

    // The node calls these.

    /// Comes at the install, and again before Boot() in case an attribute has changed since.
    virtual void Configure(const Settings& settings);

    /// Takes charge of the port. An object boots only once.
    void Boot(const Context& context);

    /// Must lead to the host's OnNetworkUp() and then OnFirstSample(), or to OnFailed().
    virtual void Start();

    /// Drops the queue and the timers, and leaves the radio on or off.
    void Close(bool awake);

    /// The node has nothing to do until then.
    virtual void IdleUntil(const Time& /* time */)
    {
    }

    /// Whether the radio is off while the node has nothing to do.
    virtual bool Sleeps() const
    {
        return false;
    }

    /// When it joined the network, by the simulator's clock. Empty if it has not, or need not.
    virtual std::optional<Time> GetJoinTime() const
    {
        return std::nullopt;
    }

    /// The object that the setting `schedule` names, if this MAC uses one.
    virtual Ptr<Object> GetSchedule() const
    {
        return nullptr;
    }

    void SetListener(Link::Listener* listener) final;
    void Send(NodeIndex peer, Frame frame) final;
    void Repeat(NodeIndex peer, Frame frame) final;
    size_t GetMtu() const final;
    size_t GetValueBytes() const final;
    size_t GetUsualValueBytes() const final;
    size_t CountBytes(const double* values, size_t count) const final;
    void Quantize(Reals& values) const final;
    const Clock& GetClock() const final;
    LinkProfile GetProfile() const override;
    Time GetFrameTime() const override;
    Time GetCycleTime() const override;
    void RequestTurn() override;
    std::optional<Time> GetStart() const final;
    void SetStart(const Time& time) final;
    Time ProposeStart(uint16_t hops) const override;

  protected:
    /// By default it opens the port, with this object as its listener, and wakes the radio.
    virtual void DoBoot();

    /// Comes after the port has been closed.
    virtual void DoClose(bool awake);

    /// A tree has settled the time of the first sample. By default the host is told if it has
    /// moved.
    virtual void DoSetStart(const Time& time);

    /// Takes a frame that is ready for Port::Transmit(). A broadcast's peer is NO_NODE.
    virtual void Queue(NodeIndex peer, Frame&& frame, bool isRepeat) = 0;

    /// By default it hands the frame to the protocol.
    bool OnReceived(const Frame& frame) override;

    /// How long after the start of a cycle the node's turn comes. By default it is its slot's.
    virtual Time PlaceTurn() const;

    /// Takes so many bytes of every frame for the MAC's own use.
    void Reserve(size_t bytes);

    Settings m_settings;
    Context m_node;
    Link::Listener* m_protocol{nullptr};
    bool m_open{false}; ///< From Boot() until Close()

  private:
    void Pack(NodeIndex peer, Frame&& frame, bool isRepeat);

    size_t m_mtu{0};
    std::optional<Time> m_start;
    TurnCounter m_turns;
    Deadline m_turn;
};

} // namespace ns3::dsvd

#endif // DSVD_MAC_H
