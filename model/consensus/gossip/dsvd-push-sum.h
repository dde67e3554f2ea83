// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PUSH_SUM_H
#define DSVD_PUSH_SUM_H

#include "ns3/dsvd-gossip.h"

namespace ns3::dsvd
{

/**
 * Push-sum (Kempe, Dobra and Gehrke) by broadcast: a node splits its values and a weight evenly
 * among itself and its listeners. Links may be one-way. Each lost frame takes its mass with it.
 */
class PushSum : public Gossip
{
  public:
    static TypeId GetTypeId();

    Needs GetNeeds() const override;
    void Reset(const Reals& own) override;
    void Emit(uint32_t round, Reals& message) override;
    void Absorb(size_t sender, const Reals& message) override;
    void Update(uint32_t round) override;
    Reals GetEstimate() const override;

  protected:
    Reals m_mass; ///< The values, then the weight
};

} // namespace ns3::dsvd

#endif // DSVD_PUSH_SUM_H
