// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-sensor-application.h"

#include "ns3/boolean.h"
#include "ns3/dsvd-algorithm-runner.h"
#include "ns3/dsvd-arithmetic.h"
#include "ns3/dsvd-attributes.h"
#include "ns3/dsvd-choice.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/log.h"
#include "ns3/pointer.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3::dsvd
{

NS_LOG_COMPONENT_DEFINE("DsvdSensorApplication");
NS_OBJECT_ENSURE_REGISTERED(SensorApplication);

namespace
{

AnyMatrix
Narrowed(const AnyMatrix& samples)
{
    return samples.Visit([&](auto matrix) {
        Narrow(reinterpret_cast<double*>(matrix.data()),
               matrix.size() * (samples.IsComplex() ? 2 : 1));
        return AnyMatrix(std::move(matrix));
    });
}

} // namespace

TypeId
SensorApplication::GetTypeId()
{
    using Self = SensorApplication;
    static TypeId tid =
        MakeTypeId<Self, Application>("SensorApplication")
            .AddAttribute("SampleInterval",
                          "Time between samples, such as 31s; 0s if all are there at the start",
                          TimeValue(Time(0)),
                          MakeTimeAccessor(&Self::m_sampleInterval),
                          MakeTimeChecker(Time(0)))
            .AddAttribute(
                "Schedule",
                "When a node sends in a gossip round: tdma, jitter, or a Schedule of your own",
                StringValue("tdma"),
                MakeStringAccessor(&Self::m_scheduleName),
                MakeStringChecker())
            .AddAttribute(
                "Precision",
                "Bits of each real number in a frame: 64, 32, or on the tree 16 with a scale",
                StringValue("64"),
                MakeStringAccessor(&Self::m_precision),
                MakeChoiceChecker({"64", "32", "16"}))
            .AddAttribute("Arithmetic",
                          "Bits of each number that a node keeps: 64 or 32",
                          StringValue("64"),
                          MakeStringAccessor(&Self::m_arithmetic),
                          MakeChoiceChecker({"64", "32"}))
            .AddAttribute("KeepTime",
                          "Clocks that drift are set by the time that each frame shows",
                          BooleanValue(true),
                          MakeBooleanAccessor(&Self::m_keepTime),
                          MakeBooleanChecker())
            .AddAttribute(
                "Sleep",
                "Radios are off between samples, and in TDMA slots that do not concern them",
                BooleanValue(false),
                MakeBooleanAccessor(&Self::m_sleep),
                MakeBooleanChecker())
            .AddAttribute("MaxTries",
                          "Times a unicast is handed to the MAC before its link counts as broken",
                          UintegerValue(12),
                          MakeUintegerAccessor(&Self::m_maxTries),
                          MakeUintegerChecker<uint32_t>(1))
            .AddAttribute("Algorithm",
                          "The node's algorithm",
                          TypeId::ATTR_GET,
                          PointerValue(),
                          MakePointerAccessor(&Self::GetAlgorithm),
                          MakePointerChecker<Algorithm>())
            .AddAttribute("Consensus",
                          "Its protocol; null on the ideal radio",
                          TypeId::ATTR_GET,
                          PointerValue(),
                          MakePointerAccessor(&Self::GetConsensus),
                          MakePointerChecker<Consensus>())
            .AddAttribute("LinkSchedule",
                          "The object that Schedule names; null on the ideal radio and under TSCH",
                          TypeId::ATTR_GET,
                          PointerValue(),
                          MakePointerAccessor(&Self::GetSchedule),
                          MakePointerChecker<Object>())
            .AddAttribute("Tsch",
                          "Its MAC under TSCH, or a MAC of your own; null under CSMA",
                          TypeId::ATTR_GET,
                          PointerValue(),
                          MakePointerAccessor(&Self::GetTsch),
                          MakePointerChecker<Object>())
            .AddAttribute("EnergyModel",
                          "Its radio's energy model; null if there is none",
                          TypeId::ATTR_GET,
                          PointerValue(),
                          MakePointerAccessor(&Self::GetEnergyModel),
                          MakePointerChecker<RadioEnergyModel>())
            .AddAttribute("Mote",
                          "Its hardware; null if that is not modelled",
                          TypeId::ATTR_GET,
                          PointerValue(),
                          MakePointerAccessor(&Self::GetMote),
                          MakePointerChecker<Mote>())
            .AddTraceSource("Frame",
                            "A frame is sent, received or dropped",
                            MakeTraceSourceAccessor(&Self::m_frameTrace),
                            "ns3::dsvd::SensorApplication::FrameCallback")
            .AddTraceSource("Round",
                            "A gossip round ends; round 0 is the start",
                            MakeTraceSourceAccessor(&Self::m_roundTrace),
                            "ns3::dsvd::SensorApplication::RoundCallback")
            .AddTraceSource("PhaseBegin",
                            "The algorithm asks for a sum, an exchange, a collection or a pass",
                            MakeTraceSourceAccessor(&Self::m_phaseBeginTrace),
                            "ns3::dsvd::SensorApplication::PhaseCallback")
            .AddTraceSource("PhaseEnd",
                            "The algorithm receives its answer",
                            MakeTraceSourceAccessor(&Self::m_phaseEndTrace),
                            "ns3::dsvd::SensorApplication::PhaseCallback")
            .AddTraceSource("Update",
                            "The algorithm has a new estimate",
                            MakeTraceSourceAccessor(&Self::m_updateTrace),
                            "ns3::dsvd::SensorApplication::UpdateCallback")
            .AddTraceSource("Parent",
                            "The node has a place in a new tree; the root's parent is NO_NODE",
                            MakeTraceSourceAccessor(&Self::m_parentTrace),
                            "ns3::dsvd::SensorApplication::ParentCallback")
            .AddTraceSource("Ready",
                            "The protocol has set itself up, as the tree must before its first sum",
                            MakeTraceSourceAccessor(&Self::m_readyTrace),
                            "ns3::dsvd::SensorApplication::NodeCallback")
            .AddTraceSource("Parked",
                            "The node is with no quorum, and looks for one",
                            MakeTraceSourceAccessor(&Self::m_parkedTrace),
                            "ns3::dsvd::SensorApplication::NodeCallback")
            .AddTraceSource("Reset",
                            "The node loses its memory, as it is switched off or boots again",
                            MakeTraceSourceAccessor(&Self::m_resetTrace),
                            "ns3::dsvd::SensorApplication::NodeCallback")
            .AddTraceSource("Past",
                            "The algorithm estimates readings that the network lacks",
                            MakeTraceSourceAccessor(&Self::m_pastTrace),
                            "ns3::dsvd::SensorApplication::PastCallback")
            .AddTraceSource("Finished",
                            "The node has its result",
                            MakeTraceSourceAccessor(&Self::m_finishedTrace),
                            "ns3::dsvd::SensorApplication::NodeCallback")
            .AddTraceSource("Ended",
                            "The node has finished, failed, died or been stopped",
                            MakeTraceSourceAccessor(&Self::m_endedTrace),
                            "ns3::dsvd::SensorApplication::NodeCallback");
    return tid;
}

SensorApplication::SensorApplication()
    : m_linkRandom(CreateObject<UniformRandomVariable>()),
      m_algorithmRandom(CreateObject<UniformRandomVariable>())
{
}

SensorApplication::~SensorApplication()
{
    m_runner.reset(); // Suspended coroutines refer to the other members
}

void
SensorApplication::DoDispose()
{
    m_runner.reset();
    m_cache.reset();
    Application::DoDispose();
}

void
SensorApplication::SetRows(Rows rows)
{
    m_rows = std::move(rows);
    m_sampleCount = m_rows.x.GetColumns();
}

void
SensorApplication::DropSamples()
{
    m_rows.x = AnyMatrix();
    m_rows.y = AnyMatrix();
}

void
SensorApplication::SetWhenFlat(std::function<void()> onFlat)
{
    m_onFlat = std::move(onFlat);
}

void
SensorApplication::SetAlgorithm(Ptr<Algorithm> algorithm, std::shared_ptr<SolveCache> cache)
{
    m_algorithm = algorithm;
    m_cache = std::move(cache);
}

void
SensorApplication::SetRadio(Ptr<Consensus> consensus, Ptr<Mac> mac, std::unique_ptr<Port> port)
{
    m_consensus = consensus;
    m_port = std::move(port);
    m_mac = mac;
    m_mac->Configure(GetMacSettings());
    m_transport = PeekPointer(m_consensus);
    Commission(m_consensus->GetCommissioning());
}

void
SensorApplication::SetTransport(std::unique_ptr<BareTransport> transport,
                                const Commissioning& commissioning)
{
    m_idealTransport = std::move(transport);
    m_transport = m_idealTransport.get();
    Commission(commissioning);
}

void
SensorApplication::Commission(const Commissioning& commissioning)
{
    m_index = commissioning.index;
    m_nodeCount = m_counters.members = commissioning.nodeCount;
    m_admits = commissioning.admits;
    m_gateway = commissioning.hasGateway ? commissioning.sink : NO_NODE;
}

int64_t
SensorApplication::AssignStreams(int64_t stream)
{
    m_algorithmRandom->SetStream(stream);
    if (m_consensus)
    {
        m_linkRandom->SetStream(stream + 1);
        m_consensus->AssignStreams(stream + 2);
    }
    return 3; // On any radio, so that a node's algorithm draws the same numbers on all
}

void
SensorApplication::StartApplication()
{
    NS_ABORT_MSG_IF(!m_transport || !m_algorithm, "install a SensorApplication with DsvdHelper");
    if (m_state != State::READY)
    {
        return;
    }
    NS_LOG_INFO("node " << m_index << " starts with " << m_rows.x.GetColumns() << " samples");
    m_state = State::RUNNING;
    m_firstSample = m_clock.Now();
    if (m_driftPpm > 0)
    {
        m_clock.SetDrift(m_linkRandom->GetValue(-m_driftPpm, m_driftPpm));
    }
    if (GetNumberBytes() == sizeof(float))
    {
        m_rows.x = Narrowed(m_rows.x);
        m_rows.y = Narrowed(m_rows.y);
    }
    if (!m_isOff)
    {
        Boot();
    }
}

Mac::Settings
SensorApplication::GetMacSettings() const
{
    const Consensus::Needs needs = m_consensus ? m_consensus->GetAllNeeds() : Consensus::Needs();
    Mac::Settings settings;
    settings.schedule = m_scheduleName;
    settings.sleep = m_sleep;
    settings.keepTime = m_keepTime;
    settings.maxTries = m_maxTries;
    settings.narrow = GetNumberBytes() == sizeof(float) || m_precision == "32";
    settings.scaled = m_precision == "16";
    settings.driftPpm = m_driftPpm;
    settings.mote = m_mote;
    settings.samples.interval = m_sampleInterval;
    settings.samples.count = m_rows.x.GetColumns();
    settings.samples.block = m_algorithm ? m_algorithm->GetTraits().block : 1;
    settings.gossips = needs.Gossips();
    settings.buildsTree = needs.buildsTree;
    return settings;
}

void
SensorApplication::Boot()
{
    NS_ABORT_MSG_IF(m_state != State::RUNNING, "only a running node can boot");
    const bool isFirst = !m_runner;
    if (!isFirst && !m_isOff)
    {
        Reset(true);
    }
    if (!isFirst && m_mac)
    {
        m_mac = DescribeObject(*m_mac).Create<Mac>();
        m_consensus = m_consensus->Renew();
        m_clock.ForgetAdjustments();
        m_transport = PeekPointer(m_consensus);
    }
    m_isOff = false;
    m_timesOn.emplace_back(Clock::GetTrueTime(), Time::Max());
    m_runner = std::make_unique<AlgorithmRunner>(*this);
    if (!m_mac)
    {
        m_runner->OnNetworkUp();
        m_runner->OnFirstSample(m_idealTransport->GetFirstSample());
        return;
    }
    if (const Ptr<RadioEnergyModel> energy = m_port->GetEnergyModel())
    {
        energy->SetPowered(true);
    }
    m_mac->Configure(GetMacSettings());
    m_mac->Boot({m_runner.get(),
                 m_port.get(),
                 &m_clock,
                 &m_consensus->GetCommissioning(),
                 PeekPointer(m_linkRandom),
                 &m_frameTrace});
    m_consensus->SetLink(PeekPointer(m_mac));
    if (const Ptr<RadioEnergyModel> energy = m_port->GetEnergyModel(); energy && isFirst)
    {
        energy->Start([this] { m_onFlat(); });
    }
    m_mac->Start();
}

/// Wipes the node's memory. The counters and the journal are the run's record, and stay.
void
SensorApplication::Reset(bool radioOn)
{
    NoteOff();
    m_earlierJoin = GetJoinTime();
    Halt(radioOn);
    Estimate blank;
    blank.journal = m_estimate.journal;
    m_estimate = blank;
    m_parked.reset();
    m_counters.operations = 0;
    m_counters.members = m_nodeCount;
    m_resetTrace(m_index);
}

void
SensorApplication::SwitchOff()
{
    if (m_state == State::FINISHED)
    {
        Kill({Failure::OTHER, {}, "was switched off, and lost its result"});
    }
    if (m_state > State::RUNNING || std::exchange(m_isOff, true))
    {
        return;
    }
    if (m_runner)
    {
        Reset(false);
    }
    if (const Ptr<RadioEnergyModel> energy = GetEnergyModel())
    {
        energy->SetPowered(false);
    }
}

void
SensorApplication::SwitchOn()
{
    if (m_isOff && m_state == State::RUNNING)
    {
        Boot();
    }
    m_isOff &= m_state != State::READY;
}

void
SensorApplication::Isolate(bool isolated)
{
    m_port ? m_port->Isolate(isolated) : m_idealTransport->Isolate(isolated);
}

void
SensorApplication::Dismiss(const Failure& why)
{
    if (!IsOn())
    {
        Kill({Failure::OTHER, {}, "was off when the run ended"});
        return;
    }
    m_runner->Stop();
    const bool joins = m_mac && !m_mac->GetNeeds(GetMacSettings()).commonClock;
    End(State::STOPPED,
        joins && !GetJoinTime() ? Failure{Failure::NEVER_JOINED} : m_parked.value_or(why));
}

Time
SensorApplication::GetIdleUntil() const
{
    if (m_state == State::READY)
    {
        return m_startTime;
    }
    return IsOn() ? std::max(GetBusyUntil(),
                             TimeStep(m_clock.ToSimulated(m_runner->GetWakeTime().GetTimeStep())))
                  : Time(0);
}

void
SensorApplication::StopApplication()
{
    NoteOff();
    End(State::STOPPED, {Failure::STOPPED});
    Retire();
}

void
SensorApplication::Kill(const Failure& cause)
{
    if (m_retired)
    {
        return;
    }
    NoteOff();
    if (m_port && !m_runner)
    {
        m_port->SetAwake(false);
    }
    Shut(false);
    End(State::DEAD, cause);
    if (m_state == State::FINISHED)
    {
        // The others still run, and may yet go on without it.
        m_state = State::DEAD;
        m_failure = cause;
    }
}

void
SensorApplication::NoteOff()
{
    if (!m_timesOn.empty())
    {
        m_timesOn.back().second = std::min(m_timesOn.back().second, Clock::GetTrueTime());
    }
}

void
SensorApplication::Retire()
{
    if (!m_retired)
    {
        Shut(true);
    }
}

void
SensorApplication::Shut(bool radioOn)
{
    m_retired = true;
    if (const Ptr<RadioEnergyModel> energy = GetEnergyModel(); energy && m_runner)
    {
        energy->Stop();
    }
    if (!m_isOff || !m_runner)
    {
        Halt(radioOn);
    }
}

/// Takes the whole stack's timers out of the simulator.
void
SensorApplication::Halt(bool radioOn)
{
    m_transport->Stop();
    if (m_runner)
    {
        m_runner->Stop();
    }
    if (m_runner && m_mac)
    {
        m_mac->Close(radioOn);
    }
}

void
SensorApplication::End(State state, const Failure& failure)
{
    if (m_state != State::READY && m_state != State::RUNNING)
    {
        return;
    }
    m_state = state;
    m_failure = failure;
    NS_LOG_INFO("node " << m_index << " "
                        << (state == State::FINISHED ? "finished" : failure.Describe()));
    m_endTime = Clock::GetTrueTime();
    if (state == State::FINISHED)
    {
        m_transport->Finish();
        m_finishedTrace(m_index);
    }
    else
    {
        m_transport->Stop();
    }
    m_endedTrace(m_index);
}

bool
SensorApplication::IsAgreed() const
{
    return m_transport->IsAgreed();
}

Ptr<Object>
SensorApplication::GetSchedule() const
{
    return m_mac ? m_mac->GetSchedule() : nullptr;
}

Ptr<Object>
SensorApplication::GetTsch() const
{
    return GetSchedule() ? nullptr : m_mac;
}

std::optional<Time>
SensorApplication::GetJoinTime() const
{
    return m_earlierJoin || !m_mac ? m_earlierJoin : m_mac->GetJoinTime();
}

const Port*
SensorApplication::GetPort() const
{
    return m_port.get();
}

Ptr<RadioEnergyModel>
SensorApplication::GetEnergyModel() const
{
    return m_port ? m_port->GetEnergyModel() : nullptr;
}

Time
SensorApplication::GetArrival(Index sample) const
{
    const int64_t local = m_firstSample.GetTimeStep() + m_sampleInterval.GetTimeStep() * sample;
    return TimeStep(std::max<int64_t>(m_clock.ToSimulated(local), 0));
}

bool
SensorApplication::Sleeps() const
{
    return m_mac ? m_mac->Sleeps() : m_sleep;
}

void
SensorApplication::SetMote(Ptr<Mote> mote)
{
    m_mote = mote;
}

void
SensorApplication::MakeGateway()
{
    m_isGateway = true;
}

void
SensorApplication::SetClockDrift(double ppm)
{
    m_driftPpm = ppm;
}

Time
SensorApplication::GetBusyUntil() const
{
    return m_mote ? TimeStep(m_clock.ToSimulated(m_busyUntil.GetTimeStep())) : Time(0);
}

size_t
SensorApplication::GetNumberBytes() const
{
    return m_arithmetic == "32" ? sizeof(float) : sizeof(double);
}

} // namespace ns3::dsvd
