// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-graph-channel.h"

#include "ns3/double.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(GraphChannel);

/// One node on a GraphChannel. A frame costs one event, and travels as a Frame, not as bytes.
class GraphPort : public Port
{
  public:
    GraphPort(Ptr<GraphChannel> channel, NodeIndex index, uint32_t context)
        : m_channel(channel),
          m_context(context),
          m_index(index),
          m_stepsPerByte(Seconds(8e6 / m_channel->m_bitRate).GetDouble() / 1e6)
    {
        m_energy = CreateObject<RadioEnergyModel>();
        CountLosses();
    }

    void AddLink(NodeIndex to, double delivery, const Time& delay)
    {
        m_links.push_back({delivery, delay.GetTimeStep(), to});
    }

    void SetAwake(bool awake) override
    {
        if (std::exchange(m_awake, awake) != awake)
        {
            m_energy->ChangeState(awake ? EnergyUse::LISTEN : EnergyUse::SLEEP);
            m_countedUntil = std::max(m_countedUntil, Simulator::Now().GetTimeStep());
        }
    }

    void Tune(uint8_t channel) override
    {
        m_tuned = m_tracedChannel = channel;
    }

    size_t GetMtu() const override
    {
        return m_channel->m_maxFrameBytes - m_channel->m_macBytes;
    }

    Time GetFrameTime() const override
    {
        return TimeStep(GetAirtime(m_channel->m_maxFrameBytes) +
                        GetAirtime(m_channel->m_ackBytes)) +
               m_channel->m_turnaround + m_channel->m_maxDelay;
    }

  private:
    struct OutLink
    {
        double delivery;
        int64_t delay;
        NodeIndex to;
        FrameLoss::State state{FrameLoss::State::UNUSED};
    };

    int64_t GetAirtime(size_t bytes) const
    {
        return std::llrint(m_stepsPerByte * static_cast<double>(bytes + m_channel->m_phyBytes));
    }

    OutLink* FindLink(NodeIndex to)
    {
        const auto found = std::find_if(m_links.begin(), m_links.end(), [&](const OutLink& link) {
            return link.to == to;
        });
        return found == m_links.end() ? nullptr : &*found;
    }

    bool IsLost(OutLink& link)
    {
        UniformRandomVariable& random = *m_channel->m_random;
        return m_channel->m_loss.IsLost(link.state, random) ||
               (link.delivery < 1 && random.GetValue() >= link.delivery);
    }

    /// Charges for a frame that ends at `end`. No time counts twice, though frames may overlap
    /// here.
    void Occupy(EnergyUse::State state, int64_t end, int64_t duration)
    {
        const int64_t overlap = std::clamp<int64_t>(m_countedUntil - (end - duration), 0, duration);
        m_energy->Reassign(state,
                           TimeStep(state == EnergyUse::TRANSMIT ? duration : duration - overlap));
        m_countedUntil = std::max(m_countedUntil, end);
        m_energy->HandleFrame(state, TimeStep(duration));
    }

    void DoTransmit() override
    {
        m_retries = 0;
        m_sentOn = m_tuned;
        Attempt();
    }

    void Attempt()
    {
        m_channel->m_player.Advance([&](const LinkChange& change) {
            if (OutLink* link = m_channel->m_ports.at(change.from)->FindLink(change.to))
            {
                link->delivery = change.delivery;
            }
        });
        const int64_t now = Simulator::Now().GetTimeStep();
        const size_t bytes = GetFrame().GetSize() + m_channel->m_macBytes;
        m_airtime = GetAirtime(bytes);
        m_freeAt = std::max(now, m_freeAt) + m_airtime;
        CountTransmission(bytes, TimeStep(m_airtime));
        Occupy(EnergyUse::TRANSMIT, m_freeAt, m_airtime);
        if (GetPeer() == NO_NODE)
        {
            Simulator::ScheduleWithContext(m_context,
                                           TimeStep(m_freeAt - now),
                                           &GraphPort::EndBroadcast,
                                           this,
                                           GetFrame().id);
            return;
        }
        OutLink* link = FindLink(GetPeer());
        const uint32_t context = link ? m_channel->m_ports[link->to]->m_context : m_context;
        Simulator::ScheduleWithContext(context,
                                       TimeStep(m_freeAt - now + (link ? link->delay : 0)),
                                       &GraphPort::EndUnicast,
                                       this,
                                       GetFrame().id,
                                       link);
    }

    /// Why this node would miss a frame on that channel now, or null.
    const char* FindDropReason(uint8_t channel) const
    {
        if (IsIsolated())
        {
            return "noLink";
        }
        return !m_awake ? "radioOff" : (m_tuned != channel ? "otherChannel" : nullptr);
    }

    void Lose(const char* reason, const Frame& frame, uint8_t channel)
    {
        CountLoss({"drop", reason, frame.sender, &frame, frame.GetSize(), 0, NAN, channel});
    }

    /// Whether the node at the link's end takes the frame.
    bool Crosses(OutLink& link)
    {
        GraphPort& to = *m_channel->m_ports[link.to];
        const char* reason = IsIsolated()   ? "noLink"
                             : IsLost(link) ? "lost"
                                            : to.FindDropReason(m_sentOn);
        if (reason)
        {
            to.Lose(reason, GetFrame(), m_sentOn);
        }
        return !reason;
    }

    void Arrive(const Frame& frame, int64_t airtime, uint8_t channel)
    {
        if (const char* reason = FindDropReason(channel))
        {
            Lose(reason, frame, channel);
            return;
        }
        Occupy(EnergyUse::RECEIVE, Simulator::Now().GetTimeStep(), airtime);
        Deliver(frame);
    }

    /// A frame comes to nothing if its sender has booted again while it was on its way.
    bool IsCutOff(uint64_t id) const
    {
        return id != GetFrame().id;
    }

    void EndBroadcast(uint64_t id)
    {
        if (IsCutOff(id))
        {
            return;
        }
        for (OutLink& link : m_links)
        {
            GraphPort* to = m_channel->m_ports[link.to];
            if (link.delay == 0 || IsIsolated())
            {
                if (Crosses(link))
                {
                    to->Arrive(GetFrame(), m_airtime, m_sentOn);
                }
            }
            else if (IsLost(link))
            {
                to->Lose("lost", GetFrame(), m_sentOn);
            }
            else
            {
                Simulator::ScheduleWithContext(to->m_context,
                                               TimeStep(link.delay),
                                               &GraphPort::Arrive,
                                               to,
                                               GetFrame(),
                                               m_airtime,
                                               m_sentOn);
            }
        }
        EndTransmission(true);
    }

    /// The ACK's fate is drawn now, and its time is kept by holding both radios until it has
    /// passed.
    void EndUnicast(uint64_t id, OutLink* link)
    {
        if (IsCutOff(id))
        {
            return;
        }
        const int64_t now = Simulator::Now().GetTimeStep();
        const int64_t ackTime = GetAirtime(m_channel->m_ackBytes);
        const int64_t ackEnd = now + m_channel->m_turnaround.GetTimeStep() + ackTime;
        m_freeAt = std::max(m_freeAt, ackEnd + (link ? link->delay : 0));
        bool acknowledged = false;
        if (!link && GetPeer() < m_channel->m_ports.size())
        {
            m_channel->m_ports[GetPeer()]->Lose("noLink", GetFrame(), m_sentOn);
        }
        if (link && Crosses(*link))
        {
            GraphPort& to = *m_channel->m_ports[link->to];
            to.Occupy(EnergyUse::RECEIVE, now, m_airtime);
            to.CountAck(m_index, m_channel->m_ackBytes, TimeStep(ackTime), GetFrame().id);
            to.Occupy(EnergyUse::TRANSMIT, ackEnd, ackTime);
            to.m_freeAt = std::max(to.m_freeAt, ackEnd);
            OutLink* back = to.FindLink(m_index);
            acknowledged = back && !IsLost(*back);
            if (acknowledged)
            {
                Occupy(EnergyUse::RECEIVE, ackEnd, ackTime);
            }
            else
            {
                CountLoss({"drop",
                           back ? "lost" : "noLink",
                           link->to,
                           nullptr,
                           m_channel->m_ackBytes,
                           GetFrame().id});
            }
            to.Deliver(GetFrame());
        }
        if (!acknowledged && IsOpen() && m_retries++ < m_channel->m_maxRetries)
        {
            Attempt();
        }
        else
        {
            EndTransmission(acknowledged);
        }
    }

    Ptr<GraphChannel> m_channel;
    std::vector<OutLink> m_links;
    uint32_t m_context;
    NodeIndex m_index;
    bool m_awake{true};
    uint8_t m_tuned{0};
    uint8_t m_sentOn{0};
    uint32_t m_retries{0};
    double m_stepsPerByte;
    // In steps of simulated time
    int64_t m_airtime{0};
    int64_t m_freeAt{0};
    int64_t m_countedUntil{0};
};

TypeId
GraphChannel::GetTypeId()
{
    static TypeId tid = MakeTypeId<GraphChannel, Object>("GraphChannel")
                            .AddAttribute("BitRate",
                                          "Bits a second",
                                          DoubleValue(250e3),
                                          MakeDoubleAccessor(&GraphChannel::m_bitRate),
                                          MakeDoubleChecker<double>(1, 1e10))
                            .AddAttribute("MaxFrameBytes",
                                          "The longest MAC frame",
                                          UintegerValue(127),
                                          MakeUintegerAccessor(&GraphChannel::m_maxFrameBytes),
                                          MakeUintegerChecker<uint32_t>(96, 65535))
                            .AddAttribute("MacBytes",
                                          "MAC header and checksum in a frame",
                                          UintegerValue(11),
                                          MakeUintegerAccessor(&GraphChannel::m_macBytes),
                                          MakeUintegerChecker<uint32_t>(0, 48))
                            .AddAttribute("PhyBytes",
                                          "Preamble and PHY header before a frame",
                                          UintegerValue(6),
                                          MakeUintegerAccessor(&GraphChannel::m_phyBytes),
                                          MakeUintegerChecker<uint32_t>())
                            .AddAttribute("AckBytes",
                                          "The MAC frame of an ACK",
                                          UintegerValue(5),
                                          MakeUintegerAccessor(&GraphChannel::m_ackBytes),
                                          MakeUintegerChecker<uint32_t>(1))
                            .AddAttribute("MaxRetries",
                                          "Repeats of a unicast that is not acknowledged",
                                          UintegerValue(3),
                                          MakeUintegerAccessor(&GraphChannel::m_maxRetries),
                                          MakeUintegerChecker<uint32_t>(0, 255))
                            .AddAttribute("Turnaround",
                                          "From the end of a frame to the start of its ACK",
                                          TimeValue(MicroSeconds(192)),
                                          MakeTimeAccessor(&GraphChannel::m_turnaround),
                                          MakeTimeChecker(Time(0)));
    return tid;
}

GraphChannel::GraphChannel()
    : m_random(CreateObject<UniformRandomVariable>())
{
}

std::unique_ptr<Port>
GraphChannel::AddNode(uint32_t context)
{
    auto port = std::make_unique<GraphPort>(this, m_ports.size(), context);
    m_ports.push_back(port.get());
    return port;
}

void
GraphChannel::AddLink(NodeIndex from, NodeIndex to, double delivery, const Time& delay)
{
    if (delay > Days(1))
    {
        Refuse("a link's delay is ", delay.GetSeconds(), " s, and may be at most a day");
    }
    m_ports.at(from)->AddLink(to, delivery, delay);
    m_maxDelay = std::max(m_maxDelay, delay);
}

void
GraphChannel::SetLoss(const FrameLoss& loss)
{
    m_loss = loss;
}

int64_t
GraphChannel::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1;
}

void
GraphChannel::Replay(std::shared_ptr<const LinkHistory> history)
{
    m_player = HistoryPlayer(std::move(history));
}

} // namespace ns3::dsvd
