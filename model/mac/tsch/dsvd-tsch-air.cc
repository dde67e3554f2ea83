// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch-air.h"

#include "ns3/dsvd-error.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace ns3::dsvd
{

Ptr<PcapFileWrapper>
CreateCapture(const std::string& path)
{
    const auto file = CreateObject<PcapFileWrapper>();
    file->Open(path, std::ios::out);
    if (file->Fail())
    {
        throw std::runtime_error("cannot write " + path);
    }
    file->Init(TAP_LINK_TYPE);
    return file;
}

TschAir::TschAir(size_t nodeCount)
    : m_places(nodeCount),
      m_deafUntil(nodeCount)
{
}

size_t
TschAir::GetNodeCount() const
{
    return m_places.size();
}

void
TschAir::Capture(const std::string& path)
{
    if (m_capture)
    {
        Refuse("a TSCH network has one capture of all its frames; ask for it on one device only");
    }
    m_capture = CreateCapture(path);
}

void
TschAir::SetCarrier(NodeIndex node, Station* station)
{
    m_places.at(node).carrier = station;
}

void
TschAir::SetClient(NodeIndex node, Client* client)
{
    m_places.at(node).client = client;
}

uint16_t
TschAir::GetShortAddress(NodeIndex node) const
{
    if (node >= m_places.size())
    {
        return TschPacket::BROADCAST;
    }
    if (const Client* client = GetClient(node))
    {
        return client->GetShortAddress();
    }
    return node + 1 < 0x8000 ? node + 1 : node + 0x2001; // Past those for multicast
}

bool
TschAir::SendPacket(NodeIndex from, const std::shared_ptr<const TschPacket>& packet)
{
    std::optional<NodeIndex> peer = packet->IsForAll() ? std::optional(NO_NODE) : std::nullopt;
    for (size_t node = 0; node < m_places.size() && !peer; ++node)
    {
        if (node != from && GetShortAddress(node) == packet->destination)
        {
            peer = node;
        }
    }
    Station* carrier = m_places[from].carrier;
    return carrier && carrier->Carry(peer, packet);
}

void
TschAir::Attach(NodeIndex node, Station& station, std::vector<NodeIndex> listeners)
{
    Place& place = m_places.at(node);
    place = {&station, true, nullptr, std::move(listeners), place.carrier, place.client};
    ++m_attached;
    Rouse(node);
}

void
TschAir::Detach(NodeIndex node)
{
    if (std::exchange(m_places[node].on, false) && --m_attached == 0)
    {
        m_capture = nullptr;
    }
}

TschAir::Arrival&
TschAir::Flight::GetArrival(NodeIndex node)
{
    const auto found = std::find_if(arrivals.begin(), arrivals.end(), [&](const Arrival& each) {
        return each.node == node;
    });
    return found != arrivals.end() ? *found : arrivals.emplace_back(Arrival{node});
}

bool
TschAir::Flight::IsMeantFor(NodeIndex node) const
{
    return std::any_of(arrivals.begin(), arrivals.end(), [&](const Arrival& each) {
        return each.node == node && each.meant;
    });
}

bool
TschAir::Flight::IsAddressedTo(NodeIndex node) const
{
    return frame.to == NO_NODE || frame.to == node;
}

void
TschAir::Send(const TschFrame& frame)
{
    Prepare(frame);
    // The oldest serves again if it was over when the last one began.
    if (m_flights.empty() || m_flights.front().isDue || m_flights.front().end > m_lastStart)
    {
        Flight* added = &m_flights.emplace_front();
        added->onBegin = Ptr<EventImpl>(MakeEvent(&TschAir::Begin, this, added), false);
        added->onEnd = Ptr<EventImpl>(MakeEvent(&TschAir::End, this, added), false);
    }
    m_flights.splice(m_flights.end(), m_flights, m_flights.begin());
    Flight& flight = m_flights.back();
    flight.frame = frame;
    flight.frame.source = GetShortAddress(frame.from);
    flight.frame.destination = GetShortAddress(frame.to);
    flight.end = {};
    flight.isDue = true;
    flight.arrivals.clear();
    Simulator::Schedule(m_lead, std::as_const(flight.onBegin));
    if (m_capture)
    {
        const std::vector<uint8_t> bytes = EncodeForCapture(flight.frame);
        m_capture->Write(Simulator::Now() + m_lead, bytes.data(), bytes.size());
    }
    if (Client* client = GetClient(frame.from))
    {
        client->OnFrame(flight.frame, true);
    }
}

void
TschAir::Prepare(const TschFrame& /* frame */)
{
}

void
TschAir::Emit(const TschFrame& /* frame */)
{
}

void
TschAir::Judge(const Flight& /* flight */, Arrival& /* arrival */)
{
}

void
TschAir::Begin(Flight* flight)
{
    const TschFrame& frame = flight->frame;
    const Time airtime = TschFrame::GetAirtime(frame.GetSize());
    flight->start = m_lastStart = Simulator::Now();
    flight->end = flight->start + airtime;
    if (frame.to < m_places.size())
    {
        flight->arrivals.push_back({frame.to, true});
    }
    else if (frame.to == NO_NODE && !frame.IsBeacon()) // Which is for whoever happens to listen
    {
        for (NodeIndex node : m_places[frame.from].listeners)
        {
            flight->arrivals.push_back({node, true});
        }
    }
    for (const Arrival& arrival : flight->arrivals)
    {
        Rouse(arrival.node); // The record needs its reason
    }
    Emit(frame);
    if (m_places[frame.from].station->IsCutOff())
    {
        flight->end = {};
    }
    else
    {
        Radiate(*flight);
    }
    flight->isDue = !flight->arrivals.empty(); // Most beacons have none
    if (flight->isDue)
    {
        Simulator::Schedule(airtime + m_judging, std::as_const(flight->onEnd));
    }
}

size_t
TschAir::FindAwake(const Flight& flight, size_t from) const
{
    const auto isOver = [now = flight.start.GetTimeStep()](int64_t until) { return until <= now; };
    const auto first = m_deafUntil.begin();
    return std::find_if(first + static_cast<ptrdiff_t>(from), m_deafUntil.end(), isOver) - first;
}

const char*
TschAir::FindDropReason(NodeIndex node, const Flight& flight)
{
    const Place& place = m_places[node];
    if (place.lock)
    {
        return place.lock->frame.channel == flight.frame.channel ? "collision" : "otherChannel";
    }
    if (!place.on)
    {
        return "radioOff";
    }
    const Hearing hearing = place.station->IsCutOff()
                                ? Hearing{"noLink"}
                                : place.station->Hear(flight.frame, flight.start);
    m_deafUntil[node] = hearing.deafUntil;
    return hearing.loss;
}

void
TschAir::Lock(Flight& flight, NodeIndex node)
{
    flight.GetArrival(node).loss = nullptr;
    m_places[node].lock = &flight;
    m_places[node].station->OnFrameStart(flight.start);
}

TschAir::Flight*
TschAir::GetLock(NodeIndex node, uint8_t channel) const
{
    Flight* flight = m_places[node].lock;
    return flight && flight->frame.channel == channel ? flight : nullptr;
}

void
TschAir::End(Flight* flight)
{
    const TschFrame& frame = flight->frame;
    for (Arrival& arrival : flight->arrivals)
    {
        Place& place = m_places[arrival.node];
        const bool locked = place.lock == flight;
        const bool addressed = flight->IsAddressedTo(arrival.node);
        if (locked && addressed)
        {
            Judge(*flight, arrival);
        }
        place.lock = locked ? nullptr : place.lock;
        if (place.station && arrival.meant && arrival.loss && !frame.packet)
        {
            place.station->OnLoss({"drop",
                                   arrival.loss,
                                   frame.from,
                                   frame.isAck ? nullptr : &frame.payload,
                                   frame.isAck ? frame.GetSize() : frame.payload.GetSize(),
                                   frame.isAck ? frame.payload.id : 0,
                                   arrival.dbm,
                                   frame.channel});
        }
        if (place.on && locked)
        {
            if (place.client && addressed && !arrival.loss)
            {
                place.client->OnFrame(frame, false);
            }
            place.station->OnFrameEnd(frame, addressed && !arrival.loss, arrival.dbm);
        }
    }
    flight->isDue = false;
}

} // namespace ns3::dsvd
