// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ECHO_SEARCH_H
#define DSVD_ECHO_SEARCH_H

#include "ns3/dsvd-clutter-filter.h"
#include "ns3/dsvd-detectors.h"

namespace ns3::dsvd
{

/**
 * The largest of another detector's statistics over delays and Doppler shifts of the reference
 * channel. Each node first cleans its channels with a ClutterFilter. The cell with neither delay
 * nor shift is left out, since the direct path's remains lie there. `extra["echo"]` has the best
 * cell's delay in samples and shift in cycles a sample.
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

    /// For a look of so many samples. Throws InputError for too few, or too many cells.
    std::vector<Cell> ListCells(Index samples) const;

    /// A search with no shifts can only be for a static echo, so it keeps those.
    ClutterFilter GetFilter() const;

    Traits GetTraits() const override;
    void Check(Index sensorCount) const override;
    double ComputeCentrally(const ComplexMatrix& s, const ComplexMatrix& r) const override;
    std::optional<double> ComputeTruncated(const ComplexMatrix& s,
                                           const ComplexMatrix& r) const override;
    Task<Estimate> Run(Network& network, Samples& samples) override;

  private:
    /// Cleans each row, and leaves of s the samples from MaxDelay on. Returns each row's skew.
    RealVector Clean(ComplexMatrix& s, ComplexMatrix& r) const;

    /// What an echo in this cell would look like over the same samples.
    ComplexMatrix Shift(const ComplexMatrix& r, const Cell& cell) const;

    ObjectFactory m_detector;
    uint32_t m_maxDelay{0};
    double m_maxDoppler{0};
    bool m_linesUp{true};
    bool m_keepsStatic{false};
};

} // namespace ns3::dsvd

#endif // DSVD_ECHO_SEARCH_H
