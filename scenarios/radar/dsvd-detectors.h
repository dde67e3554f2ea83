// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_DETECTORS_H
#define DSVD_DETECTORS_H

#include "ns3/dsvd-algorithm.h"
#include "ns3/object-factory.h"

#include <optional>

namespace ns3::dsvd
{

/**
 * A passive radar's test for a target. X is S, the surveillance channel, and Y is R, the reference
 * channel. Every node's estimate has the statistic in `extra["statistic"]`. Whenever nodes leave or
 * come, Run() starts again among the members.
 */
class Detector : public Algorithm
{
  public:
    static TypeId GetTypeId();

    int GetScenario() const override;
    Traits GetTraits() const override;

    /// What a node announced. Throws std::runtime_error if it announced nothing.
    static double GetStatistic(const Estimate& estimate);

    /// What a fusion centre would compute from all rows. It only scores.
    virtual double ComputeCentrally(const ComplexMatrix& s, const ComplexMatrix& r) const;

    /// The same from only these of the rows. Override it if it matters which receiver a row is.
    virtual double ComputeAmong(const ComplexMatrix& s,
                                const ComplexMatrix& r,
                                const std::vector<Index>& receivers) const;

    /// ComputeCentrally() with the detector's own truncation, or nothing if it has none. It only
    /// scores.
    virtual std::optional<double> ComputeTruncated(const ComplexMatrix& s,
                                                   const ComplexMatrix& r) const;

  protected:
    static Estimate Announce(double statistic);
};

/// The paper's detector, equation (36): the sum of the squared singular values of S R^H / T.
class CrossCorrelation : public Detector
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;

    /// Of the best matrix of the SVD's rank: after each sample, or for a batch method at the end.
    std::optional<double> ComputeTruncated(const ComplexMatrix& s,
                                           const ComplexMatrix& r) const override;

    void Check(Index sensorCount) const override;
    Task<Estimate> Run(Network& network, Samples& samples) override;

  private:
    ObjectFactory m_svd;
};

/**
 * The same as equation (35), with no SVD. The nodes sum G = R^H R and then each row's s G s^H, in
 * T (T + 1) / 2 + 1 sums. If N T + 1 is fewer, they share R instead, and sum each row's |s R^H|^2.
 */
class Frobenius : public AlgorithmOf<Frobenius, Detector>
{
  public:
    static TypeId GetTypeId();

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);
};

/**
 * The generalized likelihood ratio for one illuminator whose direct path is the same in both
 * channels: max eig(S^H S + R^H R) - max eig((S + R)^H (S + R)) / 2. The nodes sum both matrices,
 * in T (T + 1) sums. If 2 N T is fewer, they share S and R instead.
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
