// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-radio.h"

#include "ns3/dsvd-type-names.h"

#include <algorithm>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Radio);

TypeId
Radio::GetTypeId()
{
    static TypeId tid = TypeId("ns3::dsvd::Radio").SetParent<Object>().SetGroupName("Dsvd");
    return tid;
}

std::unique_ptr<Port>
Radio::MakePort(const Ptr<NetDevice>& /* device */) const
{
    return nullptr;
}

std::shared_ptr<TschAir>
Radio::InstallForTsch(const NodeContainer& /* nodes */,
                      const Topology& /* topology */,
                      const ChannelSpec& /* spec */) const
{
    Refuse(Spell("{mac}=tsch needs {radio}=lrwpan or graph"));
}

Radio::Ports
Radio::MakePorts(const NetDeviceContainer& devices) const
{
    Ports ports;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        ports.push_back(MakePort(*device));
    }
    return ports;
}

Ptr<Radio>
MakeRadio(const std::string& type)
{
    return CreateByName<Radio>(type, "radio");
}

Choices
ListRadios()
{
    Choices names = ListTypes(Radio::GetTypeId());
    std::stable_sort(names.begin(), names.end(), [](const std::string& a, const std::string& b) {
        return MakeRadio(a)->GetTraits().listPlace < MakeRadio(b)->GetTraits().listPlace;
    });
    return names;
}

} // namespace ns3::dsvd
