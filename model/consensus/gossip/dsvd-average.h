// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_AVERAGE_H
#define DSVD_AVERAGE_H

#include "ns3/dsvd-gossip.h"

#include <string>

namespace ns3::dsvd
{

/**
 * Xiao and Boyd's averaging: each round a node moves towards each neighbour it hears. A frame that
 * is lost in one direction shifts the mean, so loss biases the result.
 */
class Average : public Gossip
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
    /// The weight of the link from this place in the list of senders.
    virtual double GetWeight(size_t sender) const;

    /// 2 / (lambda_2 + lambda_N), of the Laplacian.
    double GetBestConstant() const;

    Reals m_x;    ///< Tends to the mean
    Reals m_pull; ///< This round's sum of weight (x_j - x_i)

  private:
    std::string m_weights{"metropolis"};
};

} // namespace ns3::dsvd

#endif // DSVD_AVERAGE_H
