// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ROBUST_PUSH_SUM_H
#define DSVD_ROBUST_PUSH_SUM_H

#include "ns3/dsvd-push-sum.h"

namespace ns3::dsvd
{

/**
 * Push-sum on running totals: a node broadcasts all the mass it has ever sent, and a listener adds
 * what is new to it. The next frame that arrives makes up for any that were lost.
 */
class RobustPushSum : public PushSum
{
  public:
    static TypeId GetTypeId();

    Needs GetNeeds() const override;
    void Reset(const Reals& own) override;
    void Emit(uint32_t round, Reals& message) override;
    void Absorb(size_t sender, const Reals& message) override;
    void Update(uint32_t round) override;
    Reals GetEstimate() const override;

  private:
    Reals m_sent;
    std::vector<Reals> m_received; ///< The last total from each sender
    Reals m_estimate;
};

} // namespace ns3::dsvd

#endif // DSVD_ROBUST_PUSH_SUM_H
