// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-air-watch.h"

#include "ns3/dsvd-link-loss-model.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

namespace
{

/// Covers a signal's flight over 60 km, and a radio's turn between sending and receiving.
Time
GetGuard()
{
    return MicroSeconds(200);
}

/// So far above the edge of the range, noise alone loses no frame.
constexpr double STRONG_DB = 2;

/// No radio locks on to a frame that is further below the edge of the range.
constexpr double AUDIBLE_DB = 10;

} // namespace

void
AirWatch::Install(const std::vector<std::unique_ptr<Port>>& ports,
                  std::vector<std::vector<NodeIndex>> listeners)
{
    const auto watch = std::make_shared<AirWatch>();
    for (size_t i = 0; i < ports.size(); ++i)
    {
        auto* port = dynamic_cast<PacketPort*>(ports[i].get());
        const auto antenna = port ? port->GetAntenna() : std::nullopt;
        if (!antenna)
        {
            return;
        }
        watch->m_stations.push_back({port, *antenna, std::move(listeners[i])});
    }
    uint8_t channel = 0;
    for (auto model = watch->m_stations.front().antenna.loss; model; model = model->GetNext())
    {
        if (const auto last = DynamicCast<LinkLossModel>(model))
        {
            watch->m_offsetDb = last->GetOffset();
            channel = last->GetChannel();
            last->TraceConnectWithoutContext("Signal",
                                             MakeCallback(&AirWatch::OnSignal, watch.get()));
        }
    }
    for (size_t i = 0; i < ports.size(); ++i)
    {
        watch->m_stations[i].port->ReportTo(watch, i, channel);
    }
}

void
AirWatch::OnSent(NodeIndex sender,
                 NodeIndex peer,
                 const Packet& packet,
                 const Time& airtime,
                 const Frame* frame,
                 uint64_t acknowledged)
{
    const Time now = Simulator::Now();
    m_longest = std::max(m_longest, airtime);
    while (!m_flights.empty() && m_flights.front().end + m_longest + GetGuard() * 2 < now)
    {
        m_flights.pop_front();
    }
    Flight& flight = m_flights.emplace_back(Flight{packet.GetUid(),
                                                   sender,
                                                   m_stations[sender].port->GetChannel(),
                                                   now,
                                                   now + airtime,
                                                   frame ? std::optional(*frame) : std::nullopt,
                                                   acknowledged,
                                                   frame ? frame->GetSize() : packet.GetSize()});
    const auto expect = [&](NodeIndex node) {
        flight.arrivals.push_back({node, !m_stations[node].port->IsAwake()});
    };
    if (peer == NO_NODE)
    {
        const std::vector<NodeIndex>& listeners = m_stations[sender].listeners;
        std::for_each(listeners.begin(), listeners.end(), expect);
    }
    else if (peer < m_stations.size())
    {
        expect(peer);
    }
    Simulator::Schedule(airtime + GetGuard(), &AirWatch::Settle, this, &flight);
}

void
AirWatch::OnSignal(const MobilityModel* from, const MobilityModel* to, double dbm, bool lost)
{
    if (m_flights.empty() || m_stations[m_flights.back().sender].antenna.place != from)
    {
        return;
    }
    if (!lost && dbm > m_stations[m_flights.back().sender].antenna.edgeDbm - AUDIBLE_DB)
    {
        m_flights.back().strengths.emplace_back(to, dbm);
    }
    for (Arrival& arrival : m_flights.back().arrivals)
    {
        if (m_stations[arrival.node].antenna.place == to && std::isnan(arrival.dbm))
        {
            arrival.dbm = dbm;
            arrival.struck = lost;
        }
    }
}

AirWatch::Reception
AirWatch::OnHeard(NodeIndex node, const Packet& packet)
{
    const auto flight = std::find_if(m_flights.rbegin(), m_flights.rend(), [&](const Flight& each) {
        return each.uid == packet.GetUid();
    });
    if (flight == m_flights.rend())
    {
        return {};
    }

    Reception reception{flight->frame ? flight->frame->id : 0,
                        NAN,
                        flight->frame ? flight->frame->stampedAt : 0};
    for (Arrival& arrival : flight->arrivals)
    {
        arrival.heard |= arrival.node == node;
    }
    for (const auto& [place, dbm] : flight->strengths)
    {
        if (place == m_stations[node].antenna.place)
        {
            reception.rssi = dbm + m_offsetDb;
            break;
        }
    }
    return reception;
}

const char*
AirWatch::Explain(const Flight& flight, const Arrival& arrival) const
{
    const Station& station = m_stations[arrival.node];
    if (station.port->IsIsolated() || m_stations[flight.sender].port->IsIsolated())
    {
        return "noLink";
    }
    if (arrival.struck)
    {
        return "lost";
    }
    if (arrival.slept || !station.port->IsAwake())
    {
        return "radioOff";
    }
    // A weak frame may be lost to noise alone, so only a sender nearby is blamed for it.
    const bool strong = arrival.dbm > station.antenna.edgeDbm + STRONG_DB;
    const std::vector<NodeIndex>& near = station.listeners;
    for (const Flight& other : m_flights)
    {
        const bool own = other.sender == arrival.node;
        const Time guard = own ? GetGuard() : Time(0);
        const bool answered =
            !flight.frame && other.frame && other.frame->id == flight.acknowledged;
        if (&other != &flight && !answered && (own || other.channel == flight.channel) &&
            other.start < flight.end + guard && flight.start < other.end + guard &&
            (own || strong || near.empty() ||
             std::binary_search(near.begin(), near.end(), other.sender)))
        {
            return "collision";
        }
    }
    return strong ? "interference" : "weak";
}

void
AirWatch::SettleBeforeRepeat(uint64_t id)
{
    for (Flight& flight : m_flights)
    {
        if ((flight.frame ? flight.frame->id : flight.acknowledged) == id &&
            flight.end < Simulator::Now())
        {
            Settle(&flight);
        }
    }
}

void
AirWatch::Settle(Flight* flight)
{
    for (const Arrival& arrival : std::exchange(flight->arrivals, {}))
    {
        if (!arrival.heard)
        {
            m_stations[arrival.node].port->CountLoss({"drop",
                                                      Explain(*flight, arrival),
                                                      flight->sender,
                                                      flight->frame ? &*flight->frame : nullptr,
                                                      flight->bytes,
                                                      flight->acknowledged,
                                                      arrival.dbm + m_offsetDb,
                                                      flight->channel});
        }
    }
}

} // namespace ns3::dsvd
