// SPDX-License-Identifier: GPL-2.0-only

// TSCH with no SVD: ns-3's ping crosses three hops of a line, over 6LoWPAN.

#include "ns3/boolean.h"
#include "ns3/command-line.h"
#include "ns3/dsvd-tsch-helper.h"
#include "ns3/global-value.h"
#include "ns3/icmpv6-header.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/ipv6-l3-protocol.h"
#include "ns3/ipv6-static-routing-helper.h"
#include "ns3/simulator.h"
#include "ns3/sixlowpan-helper.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#if __has_include("ns3/ping-helper.h")
#include "ns3/ping-helper.h"
#else
#include "ns3/ping6-helper.h"
#endif

#include <iostream>

using namespace ns3;

namespace
{

constexpr uint32_t PINGS = 10;
uint32_t g_replies = 0;

void
CountReply(const Ipv6Header& header, Ptr<const Packet> packet, uint32_t /* interface */)
{
    uint8_t type = 0;
    packet->CopyData(&type, 1);
    if (header.GetNextHeader() == Ipv6Header::IPV6_ICMPV6 &&
        type == Icmpv6Header::ICMPV6_ECHO_REPLY)
    {
        ++g_replies;
    }
}

/// ns-3.38 has a new application for it.
ApplicationContainer
InstallPing(Ptr<Node> node, Ipv6Address from, Ipv6Address to)
{
#if __has_include("ns3/ping-helper.h")
    PingHelper ping(to, from);
    ping.SetAttribute("Count", UintegerValue(PINGS));
    ping.SetAttribute("Size", UintegerValue(32));
    ping.SetAttribute("Timeout", TimeValue(Seconds(10)));
#else
    Ping6Helper ping;
    ping.SetLocal(from);
    ping.SetRemote(to);
    ping.SetAttribute("MaxPackets", UintegerValue(PINGS));
    ping.SetAttribute("PacketSize", UintegerValue(32));
#endif
    ping.SetAttribute("Interval", TimeValue(Seconds(10)));
    return ping.Install(NodeContainer(node));
}

} // namespace

int
main(int argc, char** argv)
{
    std::string capture;
    CommandLine commandLine(__FILE__);
    commandLine.AddValue("capture", "A pcap file for all frames", capture);
    commandLine.Parse(argc, argv);
    GlobalValue::Bind("ChecksumEnabled", BooleanValue(true));

    const dsvd::Topology line = dsvd::MakeTopology({"line", 4});
    NodeContainer nodes;
    nodes.Create(line.GetNodeCount());
    dsvd::TschHelper tsch;
    tsch.SetMacAttribute("Hopping", StringValue("15,25,26,20"));
    const NetDeviceContainer devices = tsch.InstallRadio(nodes, *dsvd::MakeRadio("lrwpan"), line);
    dsvd::TschHelper::AssignStreams(devices, 0);
    if (!capture.empty())
    {
        tsch.EnablePcap(capture, devices.Get(0), true, true);
    }

    InternetStackHelper internet;
    internet.SetIpv4StackInstall(false);
    internet.Install(nodes);
    Ipv6AddressHelper addresses;
    addresses.SetBase(Ipv6Address("fd00::"), Ipv6Prefix(64));
    Ipv6InterfaceContainer interfaces =
        addresses.AssignWithoutOnLink(SixLowPanHelper().Install(devices));
    const uint32_t last = nodes.GetN() - 1;
    const auto route = [&](uint32_t node, uint32_t to, uint32_t next) {
        Ipv6StaticRoutingHelper()
            .GetStaticRouting(nodes.Get(node)->GetObject<Ipv6>())
            ->AddHostRouteTo(interfaces.GetAddress(to, 1), interfaces.GetAddress(next, 1), 1);
        interfaces.SetForwarding(node, true);
        // A redirect would name a node that the sender cannot hear.
        nodes.Get(node)->GetObject<Ipv6L3Protocol>()->SetAttribute("SendIcmpv6Redirect",
                                                                   BooleanValue(false));
    };
    for (uint32_t i = 0; i < last; ++i)
    {
        route(i, last, i + 1);
        route(i + 1, 0, i);
    }

    ApplicationContainer ping =
        InstallPing(nodes.Get(0), interfaces.GetAddress(0, 1), interfaces.GetAddress(last, 1));
    ping.Start(Seconds(600)); // When all have joined
    nodes.Get(0)->GetObject<Ipv6L3Protocol>()->TraceConnectWithoutContext(
        "LocalDeliver",
        MakeCallback(&CountReply));
    Simulator::Stop(Seconds(720)); // TSCH sends beacons for ever
    Simulator::Run();

    std::cout << "replies: " << g_replies << " of " << PINGS << "\n";
    Simulator::Destroy();
    return g_replies > 0 ? 0 : 1;
}
