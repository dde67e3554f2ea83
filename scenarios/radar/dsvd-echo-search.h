// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ECHO_SEARCH_H
#define DSVD_ECHO_SEARCH_H

#include "ns3/dsvd-detectors.h"

namespace ns3::dsvd
{

/**
 * The largest of another detector's statistics over delays and Doppler shifts of the reference
 * channel. Each node first takes the direct path out of its surveillance channel, and the cell with
 * neither delay nor shift is left out, since the direct path's remains lie there.
 * `extra["echo"]` has the best cell's delay in samples and shift in cycles a sample.
 */
class EchoSearch : public Detector
{
  public:
    struct Cell
    {
        Index delay;
        double doppler;
    };

    static TypeId GetTypeId();

    /// For a look of so many samples. Throws InputError if the delays leave too few of them.
    std::vector<Cell> ListCells(Index samples) const;

    Traits GetTraits() const override;
    void Check(Index sensorCount) const override;
    double ComputeCentrally(const ComplexMatrix& s, const ComplexMatrix& r) const override;
    std::optional<double> ComputeTruncated(const ComplexMatrix& s,
                                           const ComplexMatrix& r) const override;
    Task<Estimate> Run(Network& network, Samples& samples) override;

  private:
    /// Each row of s, less its part along the same row of r, from sample MaxDelay on.
    ComplexMatrix CancelDirectPath(const ComplexMatrix& s, const ComplexMatrix& r) const;

    /// What an echo in this cell would look like over the same samples.
    ComplexMatrix Shift(const ComplexMatrix& r, const Cell& cell) const;

    ObjectFactory m_detector;
    uint32_t m_maxDelay{0};
    double m_maxDoppler{0};
};

} // namespace ns3::dsvd

#endif // DSVD_ECHO_SEARCH_H
