// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-helper.h"

#include "ns3/dsvd-air-watch.h"
#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-duration.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-ideal-network.h"
#include "ns3/dsvd-lr-wpan-port.h"
#include "ns3/dsvd-lr-wpan-radio.h"
#include "ns3/dsvd-streams.h"
#include "ns3/dsvd-survey.h"
#include "ns3/dsvd-tsch-device-port.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/dsvd-udp-port.h"

namespace ns3
{

using namespace dsvd;

namespace
{

/// What must be expected of devices that a script has installed.
Radio::Traits
GetDeviceTraits()
{
    Radio::Traits traits;
    traits.collides = true;
    traits.takesMotes = true;
    return traits;
}

/// Each device gets its port from the first kind of radio that knows it.
Mac::Ports
MakeDevicePorts(const NetDeviceContainer& devices)
{
    Mac::Ports ports(devices.GetN());
    for (const std::string& name : ListRadios())
    {
        const Ptr<Radio> radio = MakeRadio(name);
        for (uint32_t i = 0; i < devices.GetN(); ++i)
        {
            ports[i] = ports[i] ? std::move(ports[i]) : radio->MakePort(devices.Get(i));
        }
    }
    if (const auto lacking = std::find(ports.begin(), ports.end(), nullptr); lacking != ports.end())
    {
        Refuse("cannot run on a ",
               devices.Get(lacking - ports.begin())->GetInstanceTypeId().GetName(),
               "; give the nodes an IP stack and install on them, or call UseTsch() for TSCH's "
               "devices");
    }
    return ports;
}

} // namespace

DsvdHelper::DsvdHelper()
    : m_algorithm(MakeAlgorithmFactory("raSvd1")),
      m_consensus(MakeConsensusFactory("tree")),
      m_mac(MakeMacFactory("csma"))
{
    m_application.SetTypeId(SensorApplication::GetTypeId());
    SetData({});
}

ObjectFactory
DsvdHelper::MakeAlgorithmFactory(const std::string& type)
{
    return MakeFactory<Algorithm>(type, "algorithm");
}

ObjectFactory
DsvdHelper::MakeConsensusFactory(const std::string& type)
{
    return MakeFactory<Consensus>(type, "consensus");
}

ObjectFactory
DsvdHelper::MakeMacFactory(const std::string& type)
{
    return MakeFactory<Mac>(type, "MAC");
}

void
DsvdHelper::SetAlgorithm(const ObjectFactory& factory)
{
    m_algorithm = factory;
}

void
DsvdHelper::SetConsensus(const ObjectFactory& factory)
{
    m_consensus = factory;
}

void
DsvdHelper::SetAttribute(const std::string& name, const AttributeValue& value)
{
    m_application.Set(name, value);
}

void
DsvdHelper::SetData(AnyMatrix x, AnyMatrix y)
{
    ShareData(std::make_shared<const AnyMatrix>(std::move(x)),
              std::make_shared<const AnyMatrix>(std::move(y)));
}

void
DsvdHelper::ShareData(std::shared_ptr<const AnyMatrix> sharedX,
                      std::shared_ptr<const AnyMatrix> sharedY)
{
    sharedX = sharedX ? sharedX : std::make_shared<const AnyMatrix>();
    sharedY = sharedY ? sharedY : std::make_shared<const AnyMatrix>();
    const AnyMatrix& x = *sharedX;
    const AnyMatrix& y = *sharedY;
    if (!y.IsEmpty() && (x.GetRows() != y.GetRows() || x.GetColumns() != y.GetColumns()))
    {
        Refuse("X has ",
               x.GetRows(),
               " sensors and ",
               x.GetColumns(),
               " samples, but Y has ",
               y.GetRows(),
               " and ",
               y.GetColumns(),
               "; they must match");
    }
    const bool mixed = !y.IsEmpty() && x.IsComplex() != y.IsComplex();
    m_x = mixed ? std::make_shared<const AnyMatrix>(x.ToComplex()) : sharedX;
    m_y = mixed ? std::make_shared<const AnyMatrix>(y.ToComplex()) : sharedY;
}

void
DsvdHelper::SetGaps(GapMask gaps)
{
    m_gaps = std::move(gaps);
}

void
DsvdHelper::SetOwners(std::vector<NodeIndex> owners)
{
    m_owners = std::move(owners);
}

void
DsvdHelper::SetTopology(Topology topology)
{
    m_topology = std::move(topology);
}

void
DsvdHelper::SetLoss(const FrameLoss& loss)
{
    m_loss = loss;
}

void
DsvdHelper::SetSink(NodeIndex node)
{
    m_sink = node;
}

void
DsvdHelper::SetMote(Ptr<Mote> mote)
{
    if (mote)
    {
        mote->Check();
    }
    m_mote = mote;
}

void
DsvdHelper::SetClockDrift(double ppm)
{
    m_driftPpm = ppm;
}

double
DsvdHelper::GetClockDrift() const
{
    return m_driftPpm.value_or(m_mote ? m_mote->GetClockDriftPpm() : 0);
}

void
DsvdHelper::SetMains(std::vector<NodeIndex> nodes)
{
    m_mains = std::move(nodes);
}

void
DsvdHelper::UseGateway()
{
    m_gateway = true;
}

void
DsvdHelper::Fail(NodeIndex node, const Time& time)
{
    m_fortunes.mishaps.push_back({Mishap::DEATH, node, time, time});
}

void
DsvdHelper::AddOutage(NodeIndex node, const Time& from, const Time& until)
{
    m_fortunes.mishaps.push_back({Mishap::OUTAGE, node, from, until});
}

void
DsvdHelper::AddReboot(NodeIndex node, const Time& from, const Time& until)
{
    m_fortunes.mishaps.push_back({Mishap::REBOOT, node, from, until});
}

void
DsvdHelper::SetDuration(const Time& duration)
{
    m_duration = duration;
}

void
DsvdHelper::SetChurn(double rebootsADay, const Time& downtime)
{
    m_fortunes.churn = rebootsADay;
    m_fortunes.downtime = downtime;
}

void
DsvdHelper::SetReplacement(const Time& delay)
{
    m_fortunes.replace = delay;
}

Index
DsvdHelper::CountSamples() const
{
    return m_duration
               ? dsvd::CountSamples(*m_duration,
                                    m_application.Create<SensorApplication>()->GetSampleInterval())
               : m_x->GetColumns();
}

void
DsvdHelper::SetEnergySources(std::vector<Ptr<Object>> sources)
{
    m_sources = std::move(sources);
}

void
DsvdHelper::ShareSolves(bool share)
{
    m_shareSolves = share;
}

Topology
DsvdHelper::GetTopology(size_t nodeCount) const
{
    if (nodeCount < 1 || nodeCount > MAX_NODES)
    {
        Refuse("a network has from 1 to ", MAX_NODES, " nodes, not ", nodeCount);
    }
    if (m_topology && m_topology->GetNodeCount() != nodeCount)
    {
        Refuse("the topology has ",
               m_topology->GetNodeCount(),
               " nodes, but there are ",
               nodeCount,
               " to install on");
    }
    Topology topology = m_topology.value_or(Topology());
    topology.names = m_topology ? m_topology->names : NumberNames(nodeCount);
    return topology;
}

Consensus::Needs
DsvdHelper::GetNeeds() const
{
    return m_consensus.Create<Consensus>()->GetAllNeeds();
}

/// Why the network cannot take a node back, and what would do; empty if it can.
std::string
DsvdHelper::ExplainNoAdmission() const
{
    if (m_algorithm.Create<Algorithm>()->GetTraits().onChange == Algorithm::Traits::STOPS)
    {
        return GetShortName(m_algorithm.GetTypeId()) +
               Spell(" cannot take a node back, as its traits say; a node may still {fail}");
    }
    if (GetNeeds().operations.count(Operation::PASS) == 0)
    {
        return GetShortName(m_consensus.GetTypeId()) +
               Spell(" cannot take a node back; use {consensus}=tree");
    }
    return "";
}

/// Throws InputError unless the network can live through what is to befall its nodes.
void
DsvdHelper::CheckReturns(const Topology& topology, const Radio::Traits& radio) const
{
    CheckFortunes(m_fortunes, topology.names);
    const std::string obstacle = ExplainNoAdmission();
    for (const Mishap& mishap : m_fortunes.mishaps)
    {
        if (mishap.kind != Mishap::DEATH && !obstacle.empty())
        {
            Refuse(mishap.GetSetting(), ": ", obstacle);
        }
    }
    if (!m_fortunes.mishaps.empty() && !radio.sendsFrames && GetNeeds().rounds)
    {
        Refuse(Spell("gossip learns of a death from frames, so {fail} needs {radio}=graph or "
                     "{consensus}=tree"));
    }
    const std::string setting = Spell(m_fortunes.churn > 0 ? "{churn}" : "{replace}");
    if (m_fortunes.Recur() && !obstacle.empty())
    {
        Refuse(setting, ": ", obstacle);
    }
    if (m_fortunes.Recur() &&
        m_application.Create<SensorApplication>()->GetSampleInterval().IsZero())
    {
        Refuse(setting, Spell(" lasts while samples are taken, so it needs a {sampleInterval}"));
    }
}

/// Throws InputError unless the algorithm, the protocol, the radio and the settings suit each
/// other.
void
DsvdHelper::CheckFit(const Topology& topology, const Radio::Traits& radio) const
{
    const Consensus::Needs needs = GetNeeds();
    for (Operation operation : m_algorithm.Create<Algorithm>()->GetTraits().operations)
    {
        if (needs.operations.count(operation) == 0)
        {
            Refuse(GetShortName(m_algorithm.GetTypeId()),
                   " needs to ",
                   operation == Operation::PASS ? "pass vectors up and down a tree"
                                                : GetName(operation),
                   ", which ",
                   GetShortName(m_consensus.GetTypeId()),
                   Spell(" cannot do; use {consensus}=tree"));
        }
    }
    if (!radio.sendsFrames && !needs.rounds && !needs.exact)
    {
        Refuse(m_consensus.GetTypeId().GetName(),
               " sends frames of its own, so it needs a radio other than ideal");
    }
    if (!m_topology && topology.links.empty() && topology.GetNodeCount() > 1 && needs.Gossips())
    {
        Refuse("gossip needs to know each node's neighbours; call DsvdHelper::SetTopology");
    }
    CheckReturns(topology, radio);
    if (m_sink &&
        (*m_sink >= topology.GetNodeCount() || needs.operations.count(Operation::PASS) == 0))
    {
        Refuse(*m_sink >= topology.GetNodeCount()
                   ? Text("there is no node with index ", *m_sink, " to be the sink")
                   : GetShortName(m_consensus.GetTypeId()) +
                         Spell(" has no root; {sink} needs {consensus}=tree"));
    }
    if (m_gateway && needs.operations.count(Operation::PASS) == 0)
    {
        Refuse(GetShortName(m_consensus.GetTypeId()),
               Spell(" has no sink; {gateway} needs {consensus}=tree, so use {mains}"));
    }
    if ((m_mote && !radio.takesMotes) || (GetClockDrift() > 0 && !radio.sendsFrames))
    {
        Refuse(Spell(m_mote ? "{mote}" : "{clockDrift}"), Spell(" needs {radio}=lrwpan or graph"));
    }
    if (topology.history && !radio.replays)
    {
        Refuse(Spell("{replay} needs {radio}=lrwpan or graph"));
    }
}

Plan
DsvdHelper::MakePlan(const Topology& topology, const Radio::Traits& radio) const
{
    CheckFit(topology, radio);
    const auto application = m_application.Create<SensorApplication>();
    application->SetMote(m_mote);
    application->SetClockDrift(GetClockDrift());
    const Mac::Settings settings = application->GetMacSettings();
    const Mac::Needs mac = m_mac.Create<Mac>()->GetNeeds(settings);
    if (mac.frames && !radio.sendsFrames)
    {
        Refuse(Spell("{mac}="),
               GetShortName(m_mac.GetTypeId()),
               Spell(" needs {radio}=lrwpan or graph"));
    }
    if (mac.turns.channels && !radio.tunes)
    {
        Refuse("the schedule ",
               settings.schedule,
               Spell(" picks channels, and this radio has only one; use {radio}=graph"));
    }
    if (const double steps =
            settings.samples.interval.GetDouble() * static_cast<double>(CountSamples() - 1);
        steps > static_cast<double>(Clock::LAST_STEP))
    {
        Refuse(CountSamples(),
               " samples take ",
               std::llround(steps / Years(1).GetDouble()),
               Spell(" years, and the simulator's clock ends after 292; lower {sampleInterval} or "
                     "{samples}"));
    }
    if (GetNeeds().Gossips() && settings.scaled)
    {
        Refuse(Spell("gossip cannot converge in 16 bits; use {precision}=32, or {consensus}=tree"));
    }
    Plan plan = PlanNetwork(
        topology,
        m_consensus,
        {m_loss, radio.collides || mac.collides, !radio.sendsFrames, mac.turns, mac.commonClock});
    const bool admits = ExplainNoAdmission().empty();
    for (Commissioning& node : plan.nodes)
    {
        node.admits = admits;
        node.hasGateway = m_gateway;
        node.sink = m_sink.value_or(0);
        node.outOfStep = m_mote || GetClockDrift() > 0;
    }
    plan.priorKnowledge.insert(mac.knowledge.begin(), mac.knowledge.end());
    if (const auto warning = WarnOfRepeat(m_x->GetColumns(), CountSamples()))
    {
        plan.warnings.push_back(*warning);
    }
    if (m_sink)
    {
        plan.priorKnowledge.insert("sink");
    }
    if (!m_owners.empty())
    {
        plan.priorKnowledge.insert("sensorOwners");
    }
    return plan;
}

std::vector<Rows>
DsvdHelper::DealRows(size_t nodeCount) const
{
    const Index sensorCount = m_x->GetRows();
    if (m_x->IsEmpty())
    {
        Refuse("there is no data; call DsvdHelper::SetData");
    }
    if (static_cast<size_t>(sensorCount) != (m_owners.empty() ? nodeCount : m_owners.size()))
    {
        Refuse("the data has ",
               sensorCount,
               " sensors, but there are ",
               m_owners.empty() ? Text(nodeCount, " nodes") : Text(m_owners.size(), " owners"));
    }
    const Ptr<Algorithm> algorithm = m_algorithm.Create<Algorithm>();
    if ((algorithm->GetScenario() == 2) == m_y->IsEmpty())
    {
        Refuse(GetShortName(m_algorithm.GetTypeId()),
               m_y->IsEmpty() ? Spell(" needs Y as well as X ({dataY})")
                              : Spell(" takes one matrix, and no Y ({dataY})"));
    }
    if (m_gaps.size() > 0 && (m_gaps.rows() != sensorCount || m_gaps.cols() != m_x->GetColumns()))
    {
        Refuse("the gaps must have the shape of the data; call DsvdHelper::SetGaps again");
    }
    algorithm->Check(sensorCount);
    if (const Coding coding = algorithm->GetCoding())
    {
        coding.CheckRange(m_x->Visit([](const auto& x) { return x.cwiseAbs().maxCoeff(); }));
    }
    const auto owners =
        m_owners.empty() ? nullptr : std::make_shared<const std::vector<NodeIndex>>(m_owners);
    std::vector<Rows> rows(nodeCount);
    for (Index sensor = 0; sensor < sensorCount; ++sensor)
    {
        const size_t owner = m_owners.empty() ? sensor : m_owners[sensor];
        if (owner >= nodeCount)
        {
            Refuse("sensor ",
                   sensor,
                   " is owned by the node with index ",
                   owner,
                   ", but there are ",
                   nodeCount,
                   " nodes");
        }
        rows[owner].sensors.push_back(sensor);
    }
    for (Rows& own : rows)
    {
        const auto take = [&](const auto& matrix) {
            return AnyMatrix(matrix(own.sensors, Eigen::all));
        };
        own.x = m_x->Visit(take);
        own.y = m_y->IsEmpty() ? AnyMatrix() : m_y->Visit(take);
        own.gaps = m_gaps.size() > 0 ? GapMask(m_gaps(own.sensors, Eigen::all)) : GapMask();
        if (m_duration)
        {
            own.x = Repeat(own.x, CountSamples());
            own.y = Repeat(own.y, CountSamples());
            own.gaps = Repeat(own.gaps, CountSamples());
        }
        own.sensorCount = sensorCount;
        own.owners = owners;
    }
    return rows;
}

ApplicationContainer
DsvdHelper::InstallAll(const NodeContainer& nodes, const Plan& plan, const Connect& connect) const
{
    std::vector<Rows> rows = DealRows(nodes.GetN());
    const auto cache = m_shareSolves ? std::make_shared<SolveCache>() : nullptr;
    ApplicationContainer applications;
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        const auto application = m_application.Create<SensorApplication>();
        application->SetRows(std::move(rows[i]));
        application->SetAlgorithm(m_algorithm.Create<Algorithm>(), cache);
        connect(*application, i);
        nodes.Get(i)->AddApplication(application);
        applications.Add(application);
    }
    const auto monitor = CreateObject<Monitor>();
    monitor->Watch(applications, m_topology ? m_topology->names : NumberNames(nodes.GetN()), plan);
    monitor->Expect(m_fortunes,
                    m_topology && m_topology->history ? m_topology->history->back().time : Time(0));
    return applications;
}

/// Gives their energy models the mote's currents, and their batteries.
void
DsvdHelper::EquipPorts(const std::vector<std::unique_ptr<Port>>& ports) const
{
    for (NodeIndex node : m_mains)
    {
        if (node >= ports.size())
        {
            Refuse("there is no node with index ", node, " to put on the mains");
        }
    }
    for (size_t i = 0; i < ports.size(); ++i)
    {
        const Ptr<RadioEnergyModel> model = ports[i]->GetEnergyModel();
        const auto source =
            i < m_sources.size() ? DynamicCast<EnergySource>(m_sources[i]) : nullptr;
        if (!m_sources.empty() && (m_sources.size() != ports.size() || !source || !model))
        {
            Refuse("SetEnergySources needs one EnergySource for each node, and radios whose energy "
                   "is modelled");
        }
        if (m_mote && !model)
        {
            Refuse("SetMote needs radios whose energy is modelled");
        }
        if (m_fortunes.replace && (!model || model->GetBatteryJoules() == 0 || source))
        {
            Refuse(Spell("{replace} changes a node's own battery, so it needs {battery}"),
                   source ? ", and no energy source" : "");
        }
        if (m_mote)
        {
            m_mote->Configure(*model);
        }
        if (model && (std::count(m_mains.begin(), m_mains.end(), i) > 0 ||
                      (m_gateway && i == m_sink.value_or(0))))
        {
            model->UseMains();
        }
        else if (source)
        {
            model->SetEnergySource(source);
            source->AppendDeviceEnergyModel(model);
        }
    }
}

ApplicationContainer
DsvdHelper::InstallOnPorts(const NodeContainer& nodes,
                           const Plan& plan,
                           std::vector<std::unique_ptr<Port>> ports) const
{
    EquipPorts(ports);
    std::vector<std::vector<NodeIndex>> listeners(ports.size());
    for (const Commissioning& node : plan.nodes)
    {
        listeners[node.index] = node.listeners;
    }
    AirWatch::Install(ports, std::move(listeners));
    return InstallAll(nodes, plan, [&](SensorApplication& application, NodeIndex index) {
        const auto consensus = m_consensus.Create<Consensus>();
        consensus->Commission(plan.nodes[index]);
        application.SetRadio(consensus, m_mac.Create<Mac>(), std::move(ports[index]));
        application.SetMote(m_mote);
        if (m_gateway && index == plan.nodes[index].sink)
        {
            application.MakeGateway();
        }
        application.SetClockDrift(GetClockDrift());
    });
}

ApplicationContainer
DsvdHelper::Install(const NetDeviceContainer& devices) const
{
    Topology topology = GetTopology(devices.GetN());
    NodeContainer nodes;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        nodes.Add((*device)->GetNode());
    }
    if (!m_topology && GetNeeds().Gossips())
    {
        SurveyLrWpan(devices, topology);
    }
    EnsureShortAddresses(devices);
    const Plan plan = MakePlan(topology, GetDeviceTraits());
    const Mac::Medium medium{[&] { return MakeDevicePorts(devices); },
                             [&] { return TakeAir(devices); }};
    return InstallOnPorts(nodes, plan, m_mac.Create<Mac>()->MakePorts(medium));
}

ApplicationContainer
DsvdHelper::Install(const NodeContainer& nodes, uint16_t udpPort) const
{
    Mac::Medium medium;
    medium.makePorts = [&] {
        Mac::Ports ports;
        for (auto node = nodes.Begin(); node != nodes.End(); ++node)
        {
            ports.push_back(MakeUdpPort(*node, udpPort, [&](const Ptr<NetDevice>& device) {
                return MakeTschDevicePort(device, m_mote);
            }));
        }
        return ports;
    };
    medium.makeSlots = []() -> std::shared_ptr<TschAir> {
        Refuse("UseTsch() does not apply over UDP; install on the devices themselves, or leave it "
               "out and put the IP stack on a TschHelper's devices");
    };
    const Plan plan = MakePlan(GetTopology(nodes.GetN()), GetDeviceTraits());
    return InstallOnPorts(nodes, plan, m_mac.Create<Mac>()->MakePorts(medium));
}

ApplicationContainer
DsvdHelper::InstallGraph(const NodeContainer& nodes, const Time& delay) const
{
    ChannelSpec spec;
    spec.loss = m_loss;
    spec.delay = delay;
    return InstallRadio(nodes, *MakeRadio("graph"), spec);
}

ApplicationContainer
DsvdHelper::InstallRadio(const NodeContainer& nodes,
                         const Radio& radio,
                         const ChannelSpec& spec) const
{
    if (!radio.GetTraits().sendsFrames)
    {
        return InstallIdeal(nodes);
    }
    const std::string name = GetShortName(radio.GetInstanceTypeId());
    if (!m_topology)
    {
        Refuse("the ", name, " radio needs links; call DsvdHelper::SetTopology");
    }
    Topology topology = GetTopology(nodes.GetN());
    ChannelSpec own = spec;
    if (m_mote && spec.sensitivityDbm == ChannelSpec().sensitivityDbm)
    {
        own.sensitivityDbm = m_mote->GetSensitivityDbm();
    }
    const Ptr<Mac> mac = m_mac.Create<Mac>();
    own.hopping = mac->GetNeeds({}).hopping;
    Mac::Medium medium;
    medium.makePorts = [&] { return radio.Install(nodes, topology, own); };
    medium.makeSlots = [&] {
        std::shared_ptr<TschAir> air = radio.InstallForTsch(nodes, topology, own);
        if (!own.capturePath.empty())
        {
            air->Capture(own.capturePath);
        }
        return air;
    };
    Mac::Ports ports = mac->MakePorts(medium);
    if (radio.GetTraits().physical)
    {
        SurveyLinks(topology, own, radio.GetTraits());
    }
    if (ports.size() != nodes.GetN() || std::count(ports.begin(), ports.end(), nullptr) > 0)
    {
        Refuse("the ", name, " radio must make one port for each node");
    }
    Plan plan = MakePlan(topology, radio.GetTraits());
    if (!radio.GetTraits().physical &&
        std::any_of(topology.links.begin(), topology.links.end(), [&](const Topology::Link& link) {
            return link.delay.value_or(spec.delay).IsStrictlyPositive();
        }))
    {
        plan.priorKnowledge.insert("largestLinkDelay"); // Slots and timeouts allow for it
    }
    return InstallOnPorts(nodes, plan, std::move(ports));
}

ApplicationContainer
DsvdHelper::InstallIdeal(const NodeContainer& nodes) const
{
    const Plan plan = MakePlan(GetTopology(nodes.GetN()), MakeRadio("ideal")->GetTraits());
    std::unique_ptr<Lockstep> gossip;
    if (GetNeeds().rounds)
    {
        gossip = std::make_unique<Lockstep>(m_consensus, plan.nodes, RADIO_STREAM);
    }
    const auto network = std::make_shared<IdealNetwork>(plan.nodes, std::move(gossip));
    return InstallAll(nodes, plan, [&](SensorApplication& application, NodeIndex index) {
        application.SetTransport(network->Connect(index), plan.nodes[index]);
    });
}

int64_t
DsvdHelper::AssignStreams(const ApplicationContainer& applications, int64_t stream)
{
    int64_t used = 0;
    for (SensorApplication* application : Monitor::Of(applications)->GetApplications())
    {
        used += application->AssignStreams(stream + used);
    }
    return used;
}

} // namespace ns3
