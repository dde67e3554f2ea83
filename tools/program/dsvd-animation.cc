// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-animation.h"

#include "ns3/dsvd-error.h"
#include "ns3/mobility-model.h"
#include "ns3/node.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <iomanip>
#include <string_view>

namespace ns3::dsvd
{

namespace
{

constexpr int ENERGY_COUNTER = 0;

/// Of the circle on which nodes with no place stand.
constexpr double CIRCLE_METRES = 50;

std::string
EscapeForXml(const std::string& text)
{
    std::string escaped;
    for (unsigned char letter : text)
    {
        if (letter == '&' || letter == '<' || letter == '"')
        {
            escaped += Text("&#", int{letter}, ";");
        }
        else
        {
            escaped += letter < ' ' ? ' ' : static_cast<char>(letter);
        }
    }
    return escaped;
}

} // namespace

template <class... Attributes>
void
Animation::Put(const char* element, const Attributes&... attributes)
{
    m_file << '<' << element;
    bool isName = false;
    const auto put = [&](const auto& part) {
        isName = !isName;
        m_file << (isName ? " " : "=\"") << part << (isName ? "" : "\"");
    };
    (put(attributes), ...);
    m_file << "/>\n";
}

template <class... Attributes>
void
Animation::Update(NodeIndex node, const char* property, const Attributes&... attributes)
{
    Put("nu", "p", property, "t", Simulator::Now().GetSeconds(), "id", node, attributes...);
}

Animation::Animation(const std::string& path, const Monitor& monitor, const Topology& topology)
    : m_path(path),
      m_file(path),
      m_monitor(monitor),
      m_places(topology.positions),
      m_sentAt(monitor.GetApplications().size()),
      m_links(topology.links)
{
    const size_t count = m_sentAt.size();
    for (size_t i = m_places.size(); i < count; ++i)
    {
        const double angle = 2 * M_PI * static_cast<double>(i) / static_cast<double>(count);
        m_places.emplace_back(CIRCLE_METRES * (1 + std::cos(angle)),
                              CIRCLE_METRES * (1 + std::sin(angle)),
                              0);
    }
    m_file << std::setprecision(12) << "<anim ver=\"netanim-3.108\" filetype=\"animation\">\n";
    double span = 1;
    for (size_t i = 0; i < count; ++i)
    {
        m_places[i] = Locate(i);
        span = std::max(span, CalculateDistance(m_places[i], m_places[0]));
        Put("node", "id", i, "sysId", 0, "locX", m_places[i].x, "locY", m_places[i].y);
    }
    Put("ncs", "ncId", ENERGY_COUNTER, "n", "Energy used (J)", "t", "DOUBLE");
    const double size = span / (10 + 3 * std::sqrt(static_cast<double>(count)));
    for (SensorApplication* application : monitor.GetApplications())
    {
        const NodeIndex node = application->GetIndex();
        Update(node, "s", "w", size, "h", size);
        Update(node, "c", "r", 0, "g", 158, "b", 115);
        Update(node, "d", "descr", EscapeForXml(monitor.GetNames()[node]));
        application->TraceConnectWithoutContext("Frame",
                                                MakeBoundCallback(&Animation::OnFrame, this, node));
        application->TraceConnectWithoutContext("PhaseEnd",
                                                MakeCallback(&Animation::OnPhaseEnd, this));
        application->TraceConnectWithoutContext("Parent", MakeCallback(&Animation::OnParent, this));
        application->TraceConnectWithoutContext("Ended", MakeCallback(&Animation::OnEnded, this));
    }
}

Vector
Animation::Locate(NodeIndex node) const
{
    const auto model = m_monitor.GetApplications()[node]->GetNode()->GetObject<MobilityModel>();
    return model ? model->GetPosition() : m_places[node];
}

void
Animation::Follow(NodeIndex node)
{
    if (const Vector place = Locate(node); CalculateDistance(place, m_places[node]) > 0)
    {
        m_places[node] = place;
        Update(node, "p", "x", place.x, "y", place.y);
    }
}

void
Animation::ShowEnergy(NodeIndex node)
{
    if (const Ptr<RadioEnergyModel> model = m_monitor.GetApplications()[node]->GetEnergyModel())
    {
        const double joules = model->GetUse().GetJoules();
        Put("nc", "c", ENERGY_COUNTER, "i", node, "t", Simulator::Now().GetSeconds(), "v", joules);
    }
}

void
Animation::OnFrame(Animation* animation, NodeIndex node, const FrameEvent& event)
{
    const std::string_view what = event.event;
    const double now = Simulator::Now().GetSeconds();
    if (what == "send" || what == "retry")
    {
        animation->m_sentAt[node] = now;
        animation->Follow(node);
    }
    else if (what == "receive" && event.peer < animation->m_sentAt.size())
    {
        const double sent = animation->m_sentAt[event.peer];
        // clang-format off
        animation->Put("p", "fId", event.peer, "fbTx", sent, "lbTx", sent, "tId", node, "fbRx", now,
                       "lbRx", now, "meta-info", GetName(event.frame->kind));
        // clang-format on
    }
}

void
Animation::OnPhaseEnd(const PhaseEvent& event)
{
    ShowEnergy(event.node);
}

void
Animation::OnParent(NodeIndex node, NodeIndex parent)
{
    m_parents[node] = parent;
    const std::vector<std::string>& names = m_monitor.GetNames();
    const bool isRoot = parent == NO_NODE;
    Update(node,
           "d",
           "descr",
           EscapeForXml(names[node] + (isRoot ? " (root)" : " > " + names[parent])));
    Update(node, "c", "r", 0, "g", isRoot ? 60 : 158, "b", isRoot ? 200 : 115);
}

void
Animation::OnEnded(NodeIndex node)
{
    ShowEnergy(node);
    const SensorApplication::State state = m_monitor.GetApplications()[node]->GetState();
    if (state == SensorApplication::State::DEAD || state == SensorApplication::State::FAILED)
    {
        Update(node, "d", "descr", EscapeForXml(m_monitor.GetNames()[node]) + " (lost)");
        Update(node, "c", "r", 213, "g", 60, "b", 0);
        m_parents[node] = NO_NODE;
    }
}

void
Animation::Close()
{
    // NetAnim draws a link from the start and cannot take it away, so these are the last tree's.
    for (const auto& [node, parent] : m_parents)
    {
        if (parent != NO_NODE)
        {
            Put("link", "fromId", node, "toId", parent);
        }
    }
    for (const Topology::Link& link : m_links)
    {
        if (m_monitor.GetParentChanges().empty())
        {
            Put("link", "fromId", link.from, "toId", link.to);
        }
    }
    m_file << "</anim>\n";
    m_file.close();
    if (m_file.fail())
    {
        throw std::runtime_error(Text("cannot write ", m_path, ": ", std::strerror(errno)));
    }
}

} // namespace ns3::dsvd
