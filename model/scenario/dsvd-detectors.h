// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_DETECTORS_H
#define DSVD_DETECTORS_H

#include "ns3/dsvd-algorithm.h"
#include "ns3/object-factory.h"

namespace ns3::dsvd
{

/**
 * A passive radar's test for a target. X is S, the surveillance channel, and Y is R, the reference
 * channel. Every node's estimate has the statistic in `extra["statistic"]`.
 */
class Detector : public Algorithm
{
  public:
    static TypeId GetTypeId();

    int GetScenario() const override;

    /// What a fusion centre would compute from all rows. It only scores.
    virtual double ComputeCentrally(const ComplexMatrix& s, const ComplexMatrix& r) const;

  protected:
    static Estimate Announce(double statistic);
};

/// The paper's detector, equation (36): the sum of the squared singular values of S R^H / T.
class CrossCorrelation : public Detector
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;

    void Check(Index sensorCount) const override;
    Task<Estimate> Run(Network& network, Samples& samples) override;

  private:
    ObjectFactory m_svd;
};

/// The same as equation (35), with no SVD, in T (T + 1) / 2 + 1 sums: G = R^H R, then each row's s
/// G s^H.
class Frobenius : public AlgorithmOf<Frobenius, Detector>
{
  public:
    static TypeId GetTypeId();

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);
};

/**
 * The generalized likelihood ratio for one illuminator whose direct path is the same in both
 * channels, in T (T + 1) sums: max eig(S^H S + R^H R) - max eig((S + R)^H (S + R)) / 2.
 */
class Glrt : public AlgorithmOf<Glrt, Detector>
{
  public:
    static TypeId GetTypeId();

    double ComputeCentrally(const ComplexMatrix& s, const ComplexMatrix& r) const override;

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);
};

} // namespace ns3::dsvd

#endif // DSVD_DETECTORS_H
