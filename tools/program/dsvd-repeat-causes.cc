// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-repeat-causes.h"

#include <algorithm>
#include <string_view>

namespace ns3::dsvd
{

namespace
{

/// For a frame that its protocol, and not the link, sends as a repeat.
const char*
ExplainProtocol(const Frame& frame)
{
    constexpr size_t NOTICE_WORDS = 2; // Those of an exchange that name no missing neighbour
    switch (frame.kind)
    {
    case FrameKind::USER:
        return "protocol";
    case FrameKind::POLL:
    case FrameKind::REPORT: // Which, sent again, asks for the commit
    case FrameKind::CALL:
        return "overdue";
    case FrameKind::EXCHANGE:
        return frame.words.size() > (frame.changed ? NOTICE_WORDS : 0) ? "overdue" : "asked";
    default:
        return "asked";
    }
}

} // namespace

RepeatCauses::RepeatCauses(size_t nodeCount)
    : m_tries(nodeCount)
{
}

const char*
RepeatCauses::Try::Explain() const
{
    if (loss)
    {
        return loss;
    }
    if (acknowledged)
    {
        return "ackLate";
    }
    return arrived ? "ackNotSent" : "unknown";
}

RepeatCauses::Try*
RepeatCauses::Find(NodeIndex sender, uint64_t id)
{
    if (sender >= m_tries.size())
    {
        return nullptr;
    }
    auto& lines = m_tries[sender];
    const auto found = std::find_if(lines.begin(), lines.end(), [&](const auto& line) {
        return line.second.id == id;
    });
    return found == lines.end() ? nullptr : &found->second;
}

RepeatCauses::Try&
RepeatCauses::GetLine(NodeIndex sender, const FrameEvent& event)
{
    return m_tries[sender][{event.peer, event.frame->Is(Traffic::UPKEEP)}];
}

const char*
RepeatCauses::Take(NodeIndex node, const FrameEvent& event)
{
    const std::string_view what = event.event;
    const char* cause = "";
    if (what == "retry")
    {
        const Try* before = Find(node, event.frame->id);
        cause = before ? before->Explain() : ExplainProtocol(*event.frame);
    }
    if (what == "retry" || what == "send")
    {
        GetLine(node, event) = {event.frame->id};
    }
    else if (what == "drop")
    {
        TakeDrop(node, event);
    }
    else if (Try* own = Find(event.peer, event.frame ? event.frame->id : event.acknowledged))
    {
        (what == "ack" ? own->acknowledged : own->arrived) = true;
    }
    return cause;
}

void
RepeatCauses::TakeDrop(NodeIndex node, const FrameEvent& drop)
{
    const std::string_view reason = drop.reason;
    if (reason == "notSent")
    {
        GetLine(node, drop) = {drop.frame->id, drop.reason};
    }
    else if (!drop.frame)
    {
        if (Try* own = Find(node, drop.acknowledged))
        {
            own->loss = "ackLost";
        }
    }
    else if (Try* own = Find(drop.peer, drop.frame->id); own && reason != "notNeeded")
    {
        own->loss = drop.reason;
    }
}

} // namespace ns3::dsvd
