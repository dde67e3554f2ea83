// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PRIVATE_H
#define DSVD_PRIVATE_H

#include "ns3/dsvd-gossip.h"

namespace ns3::dsvd
{

/**
 * Li's subspace perturbation: PDMM whose dual variables start as large noise. The first rounds
 * carry that noise, each message meant for one neighbour on a link that is taken to be encrypted.
 * After them only x is broadcast, which the noise masks but whose limit it does not change.
 */
class Private : public Gossip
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
    /// What node i keeps of its link to j.
    struct Edge
    {
        double sign;   ///< B_ij: +1 if i < j, else -1
        Reals outward; ///< lambda_ij
        Reals inward;  ///< lambda_ji
        Reals x;       ///< x_j
    };

    void EmitNoise(uint32_t round, Reals& message);

    double m_penalty{0};
    double m_noise{0};
    Reals m_own;
    Reals m_x;
    Reals m_previous;
    std::vector<Edge> m_edges;
    bool m_sharingNoise{true};
};

} // namespace ns3::dsvd

#endif // DSVD_PRIVATE_H
