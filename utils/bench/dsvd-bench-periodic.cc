// SPDX-License-Identifier: GPL-2.0-only

// TSCH alone, under the traffic that other simulators model: every node sends a frame to node 0 now
// and then, over the route with the fewest expected transmissions. Prints the mean duty cycle and
// latency after the network has formed, the share delivered, and the processor's seconds.

#include "ns3/command-line.h"
#include "ns3/dsvd-network-files.h"
#include "ns3/dsvd-radio.h"
#include "ns3/dsvd-run-record.h"
#include "ns3/dsvd-streams.h"
#include "ns3/dsvd-tsch.h"
#include "ns3/string.h"

#include <ctime>
#include <deque>
#include <iostream>

using namespace ns3;
using namespace ns3::dsvd;

namespace
{

/// With the MAC's header, as long as 100 bytes of data and 20 of headers.
constexpr size_t WORDS_PER_FRAME = 49;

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

class Source : private Link::Listener, private Mac::Host
{
  public:
    Source(const Commissioning& known,
           NodeIndex parent,
           const std::shared_ptr<TschAir>& air,
           Ptr<Mac> mac,
           const Time& period,
           Deliveries& tally)
        : m_known(known),
          m_parent(parent),
          m_period(period),
          m_tally(tally),
          m_random(MakeRandom(APPLICATION_STREAM + known.index)),
          m_port(air),
          m_mac(mac),
          m_next([this] { Generate(); })
    {
        Mac::Settings settings;
        settings.maxTries = 1; // Only the MAC's own retries
        m_mac->Configure(settings);
        m_mac->SetListener(this);
        m_port.GetEnergyModel()->Start([] {});
        m_mac->Boot({this, &m_port, &m_clock, &m_known, PeekPointer(m_random)});
        m_mac->Start();
    }

    /// NaN if it never began.
    double GetDutyCycle() const
    {
        return 1 - (GetSleepSeconds() - m_sleptBefore) / (Simulator::Now() - m_began).GetSeconds();
    }

  private:
    double GetSleepSeconds() const
    {
        return m_port.GetEnergyModel()->GetUse().seconds[EnergyUse::SLEEP];
    }

    void OnFirstSample(const Time& /* time */) override
    {
        m_began = Simulator::Now();
        m_sleptBefore = GetSleepSeconds();
        if (m_parent != NO_NODE)
        {
            m_next.SetIn(Seconds(m_random->GetValue(0, m_period.GetSeconds())));
        }
    }

    void Generate()
    {
        Frame frame;
        frame.words.resize(WORDS_PER_FRAME - 4);
        frame.values = {Simulator::Now().GetSeconds()};
        m_mac->Send(m_parent, frame);
        ++m_tally.sent;
        m_next.SetIn(m_period);
    }

    bool OnFrame(const Frame& frame) override
    {
        if (m_parent != NO_NODE)
        {
            m_mac->Send(m_parent, frame);
            return true;
        }
        ++m_tally.arrived;
        m_tally.seconds += Simulator::Now().GetSeconds() - frame.values[0];
        return true;
    }

    void OnFailed(const Failure& failure) override
    {
        std::cerr << "node " << m_known.index << ' ' << failure.Describe() << '\n';
    }

    Commissioning m_known;
    NodeIndex m_parent;
    Time m_period;
    Deliveries& m_tally;
    Clock m_clock;
    Ptr<UniformRandomVariable> m_random;
    TschPort m_port;
    Ptr<Mac> m_mac;
    Deadline m_next;
    Time m_began;
    double m_sleptBefore{NAN};
};

int
RunPeriodic(const std::string& links,
            const std::string& cells,
            const Time& period,
            const Time& duration)
{
    const ObjectFactory tsch("ns3::dsvd::Tsch", "Cells", StringValue(cells));
    ChannelSpec spec;
    spec.hopping = tsch.Create<Tsch>()->GetHopping();
    const Topology topology = ReadHoppingLinks(links, spec.hopping);
    NodeContainer nodes;
    nodes.Create(topology.GetNodeCount());
    const std::shared_ptr<TschAir> air = MakeRadio("graph")->InstallForTsch(nodes, topology, spec);
    Deliveries tally;
    std::deque<Source> sources;
    for (NodeIndex parent : FindRoutes(topology))
    {
        Commissioning known;
        known.index = sources.size();
        known.nodeCount = nodes.GetN();
        sources.emplace_back(known, parent, air, tsch.Create<Mac>(), period, tally);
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
    sources.clear();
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
