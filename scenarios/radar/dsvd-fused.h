// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_FUSED_H
#define DSVD_FUSED_H

#include "ns3/dsvd-detectors.h"
#include "ns3/dsvd-radar-geometry.h"

namespace ns3::dsvd
{

/**
 * Fuses the receivers' own cross-ambiguity maps, so that they need not be coherent and the traffic
 * does not grow with the block. Each sends its highest peaks to the sink, which names the targets
 * that would explain them. The statistic is the largest sum, over the receivers, of the power at a
 * named target's delay and shift. `extra["target"]` has that target's x, y, vx and vy, and
 * `extra["uncertainty"]` the standard error of its position.
 */
class Fused : public Detector
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;
    void Check(Index sensorCount) const override;
    double ComputeCentrally(const ComplexMatrix& s, const ComplexMatrix& r) const override;
    double ComputeAmong(const ComplexMatrix& s,
                        const ComplexMatrix& r,
                        const std::vector<Index>& receivers) const override;
    Task<Estimate> Run(Network& network, Samples& samples) override;

  private:
    class Receivers;

    Ptr<RadarGeometry> m_geometry;
    uint32_t m_maxDelay{0};
    bool m_linesUp{true};
};

} // namespace ns3::dsvd

#endif // DSVD_FUSED_H
