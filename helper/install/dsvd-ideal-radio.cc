// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-radio.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

/// No radio at all: an IdealNetwork carries out the operations.
class IdealRadio : public Radio
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;
    Ports Install(const NodeContainer& nodes,
                  const Topology& topology,
                  const ChannelSpec& spec) const override;
};

NS_OBJECT_ENSURE_REGISTERED(IdealRadio);

TypeId
IdealRadio::GetTypeId()
{
    static TypeId tid = MakeTypeId<IdealRadio, Radio>("IdealRadio");
    return tid;
}

Radio::Traits
IdealRadio::GetTraits() const
{
    Traits traits;
    traits.sendsFrames = false;
    traits.bytesPerNode = 6e3;
    traits.secondsPerFrame = 0;
    traits.listPlace = 4;
    return traits;
}

Radio::Ports
IdealRadio::Install(const NodeContainer& /* nodes */,
                    const Topology& /* topology */,
                    const ChannelSpec& /* spec */) const
{
    return {};
}

} // namespace ns3::dsvd
