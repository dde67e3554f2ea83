// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PORT_H
#define DSVD_PORT_H

#include "ns3/dsvd-commissioning.h"
#include "ns3/dsvd-frame.h"
#include "ns3/dsvd-radio-energy-model.h"
#include "ns3/nstime.h"
#include "ns3/traced-callback.h"

#include <array>
#include <cmath>
#include <optional>

namespace ns3::dsvd
{

/// What a node's radio has sent for this module, counted as each frame went on the air.
struct RadioCounters
{
    enum Purpose
    {
        DATA,
        RETRY, ///< Repeats, and the polls that ask for them
        ACK,
        SET_UP,
        PURPOSES,
    };

    std::array<uint64_t, PURPOSES> frames{};
    std::array<int64_t, PURPOSES> airtimeSteps{}; ///< Of simulated time
    uint64_t bytes{0};                            ///< Whole MAC frames
    uint64_t framesReceived{0};
    uint64_t framesDropped{0}; ///< Received, but foreign, malformed, repeated or stale

    /// Meant for this node, and not received. Empty if the port cannot see that.
    std::optional<uint64_t> framesLost{};

    /// A script's own packets, which are in none of the counts above.
    struct Other
    {
        uint64_t frames{0}; ///< Each try, and each ACK
        int64_t airtimeSteps{0};
        uint64_t dropped{0}; ///< Packets that were refused or given up
    };

    /// Empty unless this port carries them.
    std::optional<Other> other{};

    uint64_t GetFrames() const
    {
        return frames[DATA] + frames[RETRY] + frames[ACK] + frames[SET_UP];
    }

    /// NaN if frames were sent through a port that cannot see the radio.
    double GetAirtimeSeconds(Purpose purpose) const
    {
        return frames[purpose] > 0 && airtimeSteps[purpose] == 0
                   ? NAN
                   : TimeStep(airtimeSteps[purpose]).GetSeconds();
    }

    double GetAirtimeSeconds() const
    {
        return GetAirtimeSeconds(DATA) + GetAirtimeSeconds(RETRY) + GetAirtimeSeconds(ACK) +
               GetAirtimeSeconds(SET_UP);
    }
};

/// Something that happened to one frame at one node.
struct FrameEvent
{
    const char* event;        ///< send, retry, ack, receive or drop
    const char* reason;       ///< Of a drop, else empty
    NodeIndex peer;           ///< NO_NODE for a broadcast, or if unknown
    const Frame* frame;       ///< Null for an ACK, and for bytes that are no frame of this module
    size_t bytes;             ///< The whole MAC frame when sending, else the payload
    uint64_t acknowledged{0}; ///< For an ACK, sent or lost: the id of the frame that it answers
    double rssi{NAN};         ///< dBm at the receiver, where that is known
    uint8_t channel{0};       ///< 0 if unknown
};

/// One node's radio, one frame at a time. Each kind of radio has a subclass.
class Port
{
  public:
    class Listener
    {
      public:
        virtual ~Listener() = default;

        /// Returns false if the frame was of no use.
        virtual bool OnReceived(const Frame& frame) = 0;

        /// The port is free again. `delivered` is false only if it knows that the frame failed.
        virtual void OnTransmitted(bool delivered) = 0;
    };

    virtual ~Port() = default;

    /// Starts to receive. The trace must outlive the port.
    void Open(Listener* listener, const TracedCallback<const FrameEvent&>* trace);

    /// Stops receiving, and calling the listener.
    void Close();

    /// Gives a frame its sender, and an id that no other frame of the run has.
    void Label(Frame& frame, const Commissioning& node)
    {
        frame.sender = node.index;
        frame.id = 1 + node.index + node.nodeCount * m_labelled++;
    }

    /// The frame stays valid until OnTransmitted(), which is never called from here.
    void Transmit(NodeIndex peer, const Frame& frame, bool isRepeat);

    virtual void SetAwake(bool awake) = 0;

    /// While it is isolated the radio works as ever, but neither hears nor is heard.
    virtual void Isolate(bool isolated)
    {
        m_isolated = isolated;
    }

    bool IsIsolated() const
    {
        return m_isolated;
    }

    /// Sends and listens on this channel from now on. Only for radios that say they can tune.
    virtual void Tune(uint8_t channel);

    /// The most bytes a frame may have.
    virtual size_t GetMtu() const = 0;

    /// Time for the longest frame to cross one idle link.
    virtual Time GetFrameTime() const = 0;

    /// If the port keeps its MAC from repeating a frame: the tries that the MAC would have made.
    virtual uint32_t GetTriesLeftToLink() const
    {
        return 1;
    }

    /// Whether frames that overlap at a receiver can be lost.
    virtual bool Collides() const
    {
        return false;
    }

    /// Null if the port cannot see the radio.
    Ptr<RadioEnergyModel> GetEnergyModel() const;

    const RadioCounters& GetCounters() const;

    /// Makes a frame show a time. A radio patches that in as the frame leaves.
    static void Stamp(Frame& frame, const Time& now);

    /// By how much the sender's clock is ahead of one that shows `now`, as its frame arrives.
    static Time ReadStamp(const Frame& frame, const Time& now);

    /// Counts and traces a frame that was meant for this node, and did not reach it.
    void CountLoss(const FrameEvent& drop);

    /// Traces a frame that was lost or given up.
    void TraceDrop(const char* reason, NodeIndex peer, const Frame* frame, size_t bytes) const;

  protected:
    /// Comes only at the first Open(), since a device stays connected from one boot to the next.
    virtual void DoOpen()
    {
    }

    virtual void DoClose()
    {
    }

    virtual void DoTransmit() = 0;

    bool IsOpen() const
    {
        return m_listener != nullptr;
    }

    /// The frame given to Transmit(), and its destination. After Open() it is a blank with no id.
    const Frame& GetFrame() const
    {
        return *m_frame;
    }

    NodeIndex GetPeer() const
    {
        return m_peer;
    }

    /// That frame goes on the air, for the first time or again.
    void CountTransmission(size_t bytes, const Time& airtime);

    /// An ACK for a frame of this module goes on the air.
    void CountAck(NodeIndex peer, size_t bytes, const Time& airtime, uint64_t acknowledged = 0);

    void EndTransmission(bool delivered);
    void Deliver(const Frame& frame, double rssi = NAN);

    /// Promises to call CountLoss() for every loss, so that a count of zero means none.
    void CountLosses();

    /// The counts of a script's own packets, for a port that carries them.
    RadioCounters::Other& CountOther();

    /// Bytes arrived that are no frame of this module.
    void DropBytes(const char* reason, size_t bytes);

    Ptr<RadioEnergyModel> m_energy;
    uint8_t m_tracedChannel{0}; ///< The one that it is on, if it knows

  private:
    void Count(RadioCounters::Purpose purpose, size_t bytes, const Time& airtime);
    void Trace(FrameEvent event) const;

    bool IsTraced() const
    {
        return m_trace && !m_trace->IsEmpty();
    }

    Listener* m_listener{nullptr};
    const TracedCallback<const FrameEvent&>* m_trace{nullptr};
    const Frame* m_frame{nullptr};
    NodeIndex m_peer{NO_NODE};
    bool m_isRepeat{false};
    bool m_hasOpened{false};
    bool m_isolated{false};
    uint64_t m_labelled{0};
    RadioCounters m_counters;
};

} // namespace ns3::dsvd

#endif // DSVD_PORT_H
