// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch-air.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace ns3::dsvd
{

TschAir::TschAir(size_t nodeCount)
    : m_places(nodeCount)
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
    m_capture = CreateObject<PcapFileWrapper>();
    m_capture->Open(path, std::ios::out);
    if (m_capture->Fail())
    {
        throw std::runtime_error("cannot write " + path);
    }
    m_capture->Init(TAP_LINK_TYPE);
}

void
TschAir::Attach(NodeIndex node, Station& station, std::vector<NodeIndex> listeners)
{
    m_places.at(node) = {&station, true, nullptr, std::move(listeners)};
    ++m_attached;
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
TschAir::Send(TschFrame frame)
{
    if (m_capture)
    {
        const std::vector<uint8_t> bytes = EncodeForCapture(frame);
        m_capture->Write(Simulator::Now() + MicroSeconds(LEAD), bytes.data(), bytes.size());
    }
    Prepare(frame);
    Simulator::Schedule(MicroSeconds(LEAD),
                        &TschAir::Begin,
                        this,
                        &m_flights.emplace_back(Flight{std::move(frame), {}}));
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
    flight->end = Simulator::Now() + airtime;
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
    Emit(frame);
    if (m_places[frame.from].station->IsCutOff())
    {
        flight->end = {};
    }
    else
    {
        Radiate(*flight);
    }
    // A PHY has judged the frame by then.
    Simulator::Schedule(airtime + MicroSeconds(1), &TschAir::End, this, flight);
}

const char*
TschAir::FindDropReason(NodeIndex node, const TschFrame& frame) const
{
    const Place& place = m_places[node];
    if (place.lock)
    {
        return place.lock->frame.channel == frame.channel ? "collision" : "otherChannel";
    }
    if (!place.on)
    {
        return "radioOff";
    }
    return place.station->IsCutOff() ? "noLink" : place.station->FindDropReason(frame);
}

void
TschAir::Lock(Flight& flight, NodeIndex node)
{
    flight.GetArrival(node).loss = nullptr;
    m_places[node].lock = &flight;
    m_places[node].station->OnFrameStart();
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
        if (place.station && arrival.meant && arrival.loss)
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
            place.station->OnFrameEnd(frame, addressed && !arrival.loss, arrival.dbm);
        }
    }
    m_flights.remove_if([&](const Flight& each) { return &each == flight; });
}

} // namespace ns3::dsvd
