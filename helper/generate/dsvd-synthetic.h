// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SYNTHETIC_H
#define DSVD_SYNTHETIC_H

#include "ns3/dsvd-matrix.h"
#include "ns3/vector.h"

#include <vector>

namespace ns3::dsvd
{

/// Data with random singular vectors and chosen singular values.
struct SyntheticSpec
{
    Index sensors{30};
    Index samples{100};
    bool isComplex{false};
    std::vector<double> spectrum{}; ///< The leading values; empty for 10, 10/4, 10/9, ...
    double noiseFloor{0}; ///< The other values are uniform from 0 to this share of the smallest
    double drift{0};      ///< Radians by which the subspace turns with each sample
};

/// R, with a row for each sensor. The same RngRun gives the same matrix. Throws InputError.
AnyMatrix MakeSyntheticData(const SyntheticSpec& spec);

/// A Y to go with that matrix as X: X Y^H has the same values and the same U.
AnyMatrix MakeSyntheticY(const SyntheticSpec& spec);

/**
 * A Y whose canonical correlations with that data are 0.9, 0.9^2 and so on. With fewer samples than
 * twice the rank, some must be 1.
 */
AnyMatrix MakeCorrelatedY(const SyntheticSpec& spec);

/// Independent samples of a Gaussian field, whose covariance is exp(-(distance / length)^2).
struct FieldSpec
{
    std::vector<Vector> positions{};
    Index samples{100};
    bool isComplex{false};
    double length{0.3}; ///< As a share of the longest side of the box around the positions
    double noise{0.01}; ///< Standard deviation, beside the field's 1
};

/// R, with a row for each position.
AnyMatrix MakeField(const FieldSpec& spec);

} // namespace ns3::dsvd

#endif // DSVD_SYNTHETIC_H
