// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PORT_LINK_H
#define DSVD_PORT_LINK_H

#include "ns3/dsvd-link.h"
#include "ns3/dsvd-port.h"

namespace ns3::dsvd
{

/// A Link as its node runs it: over a Port, and with values of the precision that was asked for.
class PortLink : public Link
{
  public:
    /// With `narrow`, values travel in 32 bits.
    PortLink(size_t mtu, bool narrow);

    virtual void Open(const TracedCallback<const FrameEvent&>* trace) = 0;

    /// Drops the queue and the timers, and leaves the radio on or off.
    virtual void Close(bool awake) = 0;

    /// The node has nothing to do until then.
    virtual void IdleUntil(const Time& time) = 0;

    /// Values travel as ScaledValues. Call it before the protocol starts.
    void UseScaledValues();

    size_t GetMtu() const final;
    size_t GetValueBytes() const final;
    size_t GetUsualValueBytes() const final;
    size_t CountBytes(const double* values, size_t count) const final;
    void Quantize(Reals& values) const final;

  protected:
    /// Takes so many bytes of every frame for the link's own use.
    void Reserve(size_t bytes);

    /// Rounds a frame's values and sets its flags. Throws std::logic_error if it does not fit.
    void Pack(Frame& frame) const;

  private:
    size_t m_mtu;
    bool m_narrow;
    bool m_scaled{false};
};

} // namespace ns3::dsvd

#endif // DSVD_PORT_LINK_H
