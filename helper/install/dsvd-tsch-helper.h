// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_HELPER_H
#define DSVD_TSCH_HELPER_H

#include "ns3/dsvd-radio.h"
#include "ns3/dsvd-tsch-net-device.h"
#include "ns3/object-factory.h"
#include "ns3/trace-helper.h"

namespace ns3::dsvd
{

/**
 * Installs TschNetDevices. Those of one call form a network, which the first one founds. Bad input
 * throws InputError.
 *
 * EnablePcap() captures what a device sends and receives. If it is promiscuous, it captures every
 * frame of that device's network, for which there can be one file.
 */
class TschHelper : public PcapHelperForDevice
{
  public:
    /// With Orchestra's cells, unless a default says otherwise.
    TschHelper();

    /// An attribute of Tsch, such as Cells, Hopping or QueueSize.
    void SetMacAttribute(const std::string& name, const AttributeValue& value);

    /// An attribute of TschNetDevice, such as Mote.
    void SetDeviceAttribute(const std::string& name, const AttributeValue& value);

    /// On the PHYs of these 802.15.4 devices, and with their short addresses. They send no more.
    NetDeviceContainer Install(const NetDeviceContainer& radios) const;

    /// On the radio `lrwpan` or `graph`, from MakeRadio(). The addresses count from 00:01.
    NetDeviceContainer InstallRadio(const NodeContainer& nodes,
                                    const Radio& radio,
                                    const Topology& topology,
                                    ChannelSpec spec = {}) const;

    /// Fixes the devices' random streams from `stream` on. Returns how many it used.
    static int64_t AssignStreams(const NetDeviceContainer& devices, int64_t stream);

  private:
    void EnablePcapInternal(std::string prefix,
                            Ptr<NetDevice> device,
                            bool promiscuous,
                            bool explicitFilename) override;

    /// Checks the settings, and returns the channels.
    std::vector<uint8_t> Check(size_t nodeCount) const;

    NetDeviceContainer InstallOnAir(const NodeContainer& nodes,
                                    const std::shared_ptr<TschAir>& air) const;

    ObjectFactory m_mac;
    ObjectFactory m_device;
};

} // namespace ns3::dsvd

#endif // DSVD_TSCH_HELPER_H
