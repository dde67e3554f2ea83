// SPDX-License-Identifier: GPL-2.0-only

// TSCH alone, under the traffic that other simulators model: every node sends a frame to node 0 now
// and then, over the route with the fewest expected transmissions. Prints the mean duty cycle and
// latency after the network has formed, the share delivered, and the processor's seconds.

#include "ns3/command-line.h"
#include "ns3/dsvd-network-files.h"
#include "ns3/dsvd-run-record.h"
#include "ns3/dsvd-streams.h"
#include "ns3/dsvd-tsch-helper.h"
#include "ns3/string.h"

#include <ctime>
#include <deque>
#include <iostream>

using namespace ns3;
using namespace ns3::dsvd;

namespace
{

/// With the MAC's header, as long as 100 bytes of data and 20 of headers.
constexpr size_t PAYLOAD_BYTES = 109;

struct Deliveries
{
    double sent{0};
    double arrived{0};
    double seconds{0};
};

/// Each node's next hop. They are given, since routing is not what this measures.
std::vector<NodeIndex>
FindRoutes(const Topology& topology)
{
    std::map<std::pair<NodeIndex, NodeIndex>, double> deliveries;
    for (const Topology::Link& link : topology.links)
    {
        deliveries[{link.from, link.to}] = link.delivery;
    }
    std::vector<NodeIndex> parents(topology.GetNodeCount(), NO_NODE);
    std::vector<double> costs(parents.size(), INFINITY);
    costs[0] = 0;
    for (size_t pass = 0; pass < parents.size(); ++pass)
    {
        for (const Topology::Link& link : topology.links)
        {
            const double cost =
                costs[link.to] + 1 / (link.delivery * deliveries[{link.to, link.from}]);
            if (cost < costs[link.from])
            {
                costs[link.from] = cost;
                parents[link.from] = link.to;
            }
        }
    }
    return parents;
}

class Source
{
  public:
    Source(const Ptr<NetDevice>& device,
           const Ptr<NetDevice>& parent,
           const Time& period,
           Deliveries& tally)
        : m_device(DynamicCast<TschNetDevice>(device)),
          m_parent(parent),
          m_period(period),
          m_tally(tally)
    {
        device->SetReceiveCallback(MakeCallback(&Source::Receive, this));
        device->TraceConnectWithoutContext("Formed", MakeCallback(&Source::Begin, this));
    }

    /// NaN if it never began.
    double GetDutyCycle() const
    {
        return 1 - (GetSleepSeconds() - m_sleptBefore) / (Simulator::Now() - m_began).GetSeconds();
    }

  private:
    double GetSleepSeconds() const
    {
        return m_device->GetEnergyModel()->GetUse().seconds[EnergyUse::SLEEP];
    }

    void Begin()
    {
        m_began = Simulator::Now();
        m_sleptBefore = GetSleepSeconds();
        if (m_parent)
        {
            const double phase = MakeRandom(CHURN_STREAM + m_device->GetIndex())->GetValue();
            Simulator::Schedule(ScaleTime(m_period, phase), &Source::Generate, this);
        }
    }

    void Generate()
    {
        std::array<double, PAYLOAD_BYTES / sizeof(double) + 1> payload{
            Simulator::Now().GetSeconds()};
        m_device->Send(Create<Packet>(reinterpret_cast<uint8_t*>(payload.data()), PAYLOAD_BYTES),
                       m_parent->GetAddress(),
                       0);
        ++m_tally.sent;
        Simulator::Schedule(m_period, &Source::Generate, this);
    }

    bool Receive(Ptr<NetDevice> /* device */,
                 Ptr<const Packet> packet,
                 uint16_t /* protocol */,
                 const Address& /* from */)
    {
        if (m_parent)
        {
            return m_device->Send(packet->Copy(), m_parent->GetAddress(), 0);
        }
        double made = 0;
        packet->CopyData(reinterpret_cast<uint8_t*>(&made), sizeof made);
        ++m_tally.arrived;
        m_tally.seconds += Simulator::Now().GetSeconds() - made;
        return true;
    }

    Ptr<TschNetDevice> m_device;
    Ptr<NetDevice> m_parent;
    Time m_period;
    Deliveries& m_tally;
    Time m_began;
    double m_sleptBefore{NAN};
};

int
RunPeriodic(const std::string& links,
            const std::string& cells,
            const Time& period,
            const Time& duration)
{
    const Topology topology = ReadHoppingLinks(links, CreateObject<Tsch>()->GetHopping());
    NodeContainer nodes;
    nodes.Create(topology.GetNodeCount());
    TschHelper tsch;
    tsch.SetMacAttribute("Cells", StringValue(cells));
    const NetDeviceContainer devices = tsch.InstallRadio(nodes, *MakeRadio("graph"), topology);
    TschHelper::AssignStreams(devices, APPLICATION_STREAM);
    Deliveries tally;
    std::deque<Source> sources;
    for (NodeIndex parent : FindRoutes(topology))
    {
        sources.emplace_back(devices.Get(sources.size()),
                             parent == NO_NODE ? nullptr : devices.Get(parent),
                             period,
                             tally);
    }
    Simulator::Stop(duration);
    Simulator::Run();
    double duty = 0;
    for (const Source& source : sources)
    {
        duty += source.GetDutyCycle() / nodes.GetN();
    }
    std::cout << duty << ' ' << tally.seconds / tally.arrived << ' ' << tally.arrived / tally.sent
              << ' ' << static_cast<double>(std::clock()) / CLOCKS_PER_SEC << '\n';
    Simulator::Destroy();
    return 0;
}

} // namespace

int
main(int argc, char** argv)
{
    std::string links;
    std::string cells = "orchestra";
    Time period = Seconds(60);
    Time duration = Hours(2);
    CommandLine line(__FILE__);
    line.AddValue("links", "File of links, or a k7 trace", links);
    line.AddValue("cells", "TSCH's schedule", cells);
    line.AddValue("period", "From one frame of a node to its next", period);
    line.AddValue("duration", "Of the run, with the joining", duration);
    line.Parse(argc, argv);
    return RunScript([&] { return RunPeriodic(links, cells, period, duration); });
}
