// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-frame-log.h"

#include "ns3/simulator.h"

namespace ns3::dsvd
{

FrameLog::FrameLog(const std::string& path, const Monitor& monitor)
    : m_file(path,
             {"seconds", "node", "peer", "event", "kind", "phase", "round", "bytes", "reason"}),
      m_names(monitor.GetNames())
{
    for (SensorApplication* application : monitor.GetApplications())
    {
        application->TraceConnectWithoutContext(
            "Frame",
            MakeBoundCallback(&FrameLog::OnFrame,
                              this,
                              static_cast<const SensorApplication*>(application)));
    }
}

void
FrameLog::OnFrame(FrameLog* log, const SensorApplication* application, const FrameEvent& event)
{
    const uint64_t begun = application->GetCounters().operations;
    const bool isAck = std::string_view(event.event) == "ack";
    std::optional<uint16_t> round;
    if (event.frame &&
        (event.frame->kind == FrameKind::GOSSIP || event.frame->kind == FrameKind::EXCHANGE))
    {
        round = event.frame->kind == FrameKind::GOSSIP ? event.frame->round : event.frame->step;
    }
    log->m_file.Row(Simulator::Now().GetSeconds(),
                    log->m_names[application->GetIndex()],
                    event.peer < log->m_names.size() ? log->m_names[event.peer] : "",
                    isAck ? "send" : event.event,
                    event.frame ? GetName(event.frame->kind) : (isAck ? "ack" : ""),
                    begun > 0 ? std::optional(begun - 1) : std::nullopt,
                    round,
                    event.bytes,
                    event.reason);
}

void
FrameLog::Close()
{
    m_file.Close();
}

} // namespace ns3::dsvd
