// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_BARE_TRANSPORT_H
#define DSVD_BARE_TRANSPORT_H

#include "ns3/dsvd-transport.h"
#include "ns3/nstime.h"

namespace ns3::dsvd
{

/// A Transport with no MAC and no radio below it, so that it does their part too. A Start() after
/// Stop() is the node's next boot.
class BareTransport : public Transport
{
  public:
    /// See Port::Isolate().
    virtual void Isolate(bool isolated) = 0;

    /// When the network's first sample came. It is known after Start().
    virtual Time GetFirstSample() const = 0;
};

} // namespace ns3::dsvd

#endif // DSVD_BARE_TRANSPORT_H
