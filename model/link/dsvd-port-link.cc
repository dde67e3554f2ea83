// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-port-link.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-scaled-values.h"

#include <algorithm>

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
    Reserve(ScaledValues::HEADER_BYTES);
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
    if (Frame::HEADER_BYTES + 2 * frame.words.size() +
            CountBytes(frame.values.data(), frame.values.size()) >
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
    return m_scaled ? ScaledValues::MOST_VALUE_BYTES : (m_narrow ? sizeof(float) : sizeof(double));
}

size_t
PortLink::GetUsualValueBytes() const
{
    return m_scaled ? ScaledValues::USUAL_VALUE_BYTES : GetValueBytes();
}

size_t
PortLink::CountBytes(const double* values, size_t count) const
{
    return m_scaled ? ScaledValues::CountBytes(values, count) - ScaledValues::HEADER_BYTES
                    : count * GetValueBytes();
}

void
PortLink::Quantize(Reals& values) const
{
    if (m_scaled)
    {
        std::transform(values.begin(), values.end(), values.begin(), ScaledValues::Round);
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
