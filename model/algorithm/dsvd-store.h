// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_STORE_H
#define DSVD_STORE_H

#include "ns3/dsvd-samples.h"

#include <set>
#include <vector>

namespace ns3::dsvd
{

/// The readings that a sink has gathered. One that it lacks is NaN.
template <class S>
class Store
{
  public:
    explicit Store(Index sensorCount);

    /// Takes a sensor's readings from a sample on. A NaN, which the node never sensed or has lost,
    /// replaces nothing.
    void Put(Index sensor, Index from, const Column<S>& readings);

    /**
     * Awaits passes in which the root asks the members for what it lacks of the samples before
     * `until`. Only those that it asks send anything, and a pass carries no more than a relay
     * holds.
     */
    Task<> CatchUp(Network& network, const Samples& samples, Index until);

    /// The first sample that a sensor's node has not answered for.
    Index GetDue(Index sensor) const;

    /**
     * These sensors' samples in [from, until). Each stretch that it lacks of one is estimated from
     * the sensors that it has for that stretch, by a regression over the nearest samples that it
     * has of all.
     *
     * @param notes If not null, it gets each estimate.
     */
    Matrix<S> Get(const std::vector<Index>& sensors,
                  Index from,
                  Index until,
                  bool center,
                  Samples* notes = nullptr) const;

  private:
    /// The next requests, for sensors that are not known to be silent.
    Column<S> Ask(Index until, const std::set<Index>& silent) const;

    /// Keeps the answers, and adds the sensors that gave none to the silent ones.
    void Take(const Column<S>& requests, const Column<S>& answers, std::set<Index>& silent);

    Matrix<S> m_readings; ///< A row for every sensor
    std::vector<Index> m_due;
};

} // namespace ns3::dsvd

#endif // DSVD_STORE_H
