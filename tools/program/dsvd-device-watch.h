// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_DEVICE_WATCH_H
#define DSVD_DEVICE_WATCH_H

#include "ns3/dsvd-monitor.h"
#include "ns3/dsvd-topology.h"
#include "ns3/pcap-file-wrapper.h"

namespace ns3::dsvd
{

// What can be seen of a network that a script has built.

/// The nodes' names, and their positions if all have a MobilityModel.
Topology LocateNodes(const Monitor& monitor);

/**
 * Writes all that the nodes' 802.15.4 devices send to one pcap file; if they have none, all that
 * their Wi-Fi devices send. Throws InputError if they have neither.
 */
Ptr<PcapFileWrapper> CaptureDevices(const Monitor& monitor, const std::string& path);

/// Finds the links from the frames that arrive.
class LinkCounter
{
  public:
    explicit LinkCounter(const Monitor& monitor);
    LinkCounter(const LinkCounter&) = delete;
    LinkCounter& operator=(const LinkCounter&) = delete;

    /// Each with the share that arrived of the frames sent over it or to all.
    std::vector<Topology::Link> List() const;

  private:
    using Ends = std::pair<NodeIndex, NodeIndex>;

    static void OnFrame(LinkCounter* counter, NodeIndex node, const FrameEvent& event);

    std::map<Ends, uint64_t> m_sent; ///< Broadcasts go to NO_NODE
    std::map<Ends, uint64_t> m_arrived;
};

} // namespace ns3::dsvd

#endif // DSVD_DEVICE_WATCH_H
