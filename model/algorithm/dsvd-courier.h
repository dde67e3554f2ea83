// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_COURIER_H
#define DSVD_COURIER_H

#include "ns3/dsvd-coding.h"
#include "ns3/dsvd-network.h"
#include "ns3/dsvd-samples.h"

#include <map>

namespace ns3::dsvd
{

/**
 * Brings the nodes' newest samples to the sink, as they are or in codes.
 *
 * A node's code has its index, and a bit for whether it starts afresh. If so, the count of the
 * samples that it never sensed follows. If not, differences go on from its last block. Then come
 * its rows. So a block in which no reading has changed takes one word.
 */
template <class S>
class Courier
{
  public:
    using BySensor = std::map<Index, Column<S>>;

    Courier(Network& network, const Samples& samples, const Coding& coding);

    /// The sink awaits the last so many samples of every member's sensors; the others, nothing.
    Task<BySensor> Send(Index count);

    /// The sink may not have the last block.
    void Restart();

  private:
    Task<BySensor> SendPlain(Index count);
    Task<BySensor> SendCoded(Index count);

    /// Of these sensors, the readings that differences go on from.
    Column<S> GetLast(const std::vector<Index>& sensors) const;

    Network& m_network;
    const Samples& m_samples;
    Coding m_coding;
    std::map<Index, S> m_last; ///< Its own, and at the sink everybody's
    bool m_isFresh{true};
};

} // namespace ns3::dsvd

#endif // DSVD_COURIER_H
