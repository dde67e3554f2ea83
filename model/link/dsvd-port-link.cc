// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-port-link.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-scaled-values.h"

namespace ns3::dsvd
{

PortLink::PortLink(size_t mtu, bool narrow)
    : m_mtu(mtu),
      m_narrow(narrow)
{
}

void
PortLink::UseScaledValues()
{
    m_scaled = true;
    Reserve(Frame::SCALE_BYTES);
}

void
PortLink::Reserve(size_t bytes)
{
    m_mtu -= bytes;
}

void
PortLink::Pack(Frame& frame) const
{
    frame.narrow = m_narrow;
    if (Frame::HEADER_BYTES + 2 * frame.words.size() + GetValueBytes() * frame.values.size() >
        m_mtu)
    {
        throw std::logic_error(
            Text("a frame of ", frame.GetSize(), " bytes exceeds the link's ", m_mtu));
    }
    frame.scaled = m_scaled && !frame.values.empty();
    Quantize(frame.values);
}

size_t
PortLink::GetMtu() const
{
    return m_mtu;
}

size_t
PortLink::GetValueBytes() const
{
    return m_scaled ? sizeof(int16_t) : (m_narrow ? sizeof(float) : sizeof(double));
}

void
PortLink::Quantize(Reals& values) const
{
    if (m_scaled)
    {
        values = ScaledValues::Round(values).Expand();
    }
    else if (m_narrow)
    {
        for (double& value : values)
        {
            value = static_cast<float>(value);
        }
    }
}

} // namespace ns3::dsvd
