// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-frame-log.h"

#include "ns3/simulator.h"

namespace ns3::dsvd
{

namespace
{

bool
IsAck(const FrameEvent& event)
{
    return std::string_view(event.event) == "ack";
}

std::optional<uint16_t>
GetRound(const Frame* frame)
{
    if (frame && (frame->kind == FrameKind::GOSSIP || frame->kind == FrameKind::EXCHANGE))
    {
        return frame->kind == FrameKind::GOSSIP ? frame->round : frame->step;
    }
    return std::nullopt;
}

} // namespace

FrameLog::FrameLog(const std::string& path, const Monitor& monitor)
    : m_names(monitor.GetNames()),
      m_causes(m_names.size())
{
    m_table.Add("seconds", [](const Row&) { return Simulator::Now().GetSeconds(); });
    m_table.Add("node", [this](const Row& row) { return m_names[row.application.GetIndex()]; });
    m_table.Add("peer", [this](const Row& row) {
        return row.event.peer < m_names.size() ? m_names[row.event.peer] : "";
    });
    m_table.Add("event",
                [](const Row& row) { return IsAck(row.event) ? "send" : row.event.event; });
    m_table.Add("kind", [](const Row& row) {
        return row.event.frame ? GetName(row.event.frame->kind)
                               : (IsAck(row.event) || row.event.acknowledged > 0 ? "ack" : "");
    });
    m_table.Add("phase", [](const Row& row) {
        const uint64_t begun = row.application.GetCounters().operations;
        return begun > 0 ? std::optional(begun - 1) : std::nullopt;
    });
    m_table.Add("round", [](const Row& row) { return GetRound(row.event.frame); });
    m_table.Add("bytes", [](const Row& row) { return row.event.bytes; });
    m_table.Add("reason", [](const Row& row) { return row.event.reason; });
    m_table.Add("id", [](const Row& row) {
        const uint64_t id = row.event.frame ? row.event.frame->id : row.event.acknowledged;
        return id > 0 ? std::optional(id) : std::nullopt;
    });
    m_table.Add("channel", [](const Row& row) {
        return row.event.channel > 0 ? std::optional<int>(row.event.channel) : std::nullopt;
    });
    m_table.Add("rssi", [](const Row& row) { return row.event.rssi; });
    m_table.Add("cause", [](const Row& row) { return row.cause; });
    m_table.Open(path);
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
    if (log->m_table.IsOpen()) // A script may simulate on after its record is written
    {
        log->m_table.Append(
            {*application, event, log->m_causes.Take(application->GetIndex(), event)});
    }
}

void
FrameLog::Close()
{
    m_table.Close();
}

} // namespace ns3::dsvd
