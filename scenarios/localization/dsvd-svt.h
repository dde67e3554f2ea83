// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SVT_H
#define DSVD_SVT_H

#include "ns3/dsvd-localization.h"

namespace ns3::dsvd
{

/**
 * The paper's localization: singular value thresholding completes the squared distances, by
 * equation (38); then come local MDS, (39) and (40), and decentralized Procrustes, (41) and (42).
 * `extra["squaredDistances"]` is the node's completed row.
 */
class Svt : public Localization
{
  public:
    static TypeId GetTypeId();

    Task<Estimate> Run(Network& network, Samples& samples) override;

  private:
    /// Tau, or else 17 N times the mean known squared distance, which is about 5 N in the unit
    /// square.
    Task<double> FindThreshold(Network& network,
                               const RealVector& known,
                               const RealVector& mask) const;

    double m_tau{0};
    double m_mu{1.5};
    uint32_t m_iterations{200};
};

} // namespace ns3::dsvd

#endif // DSVD_SVT_H
