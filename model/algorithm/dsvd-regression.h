// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_REGRESSION_H
#define DSVD_REGRESSION_H

#include "ns3/dsvd-matrix.h"

namespace ns3::dsvd
{

/// A sensor's readings, explained by the others' coordinates z: reading = row z + offset level.
template <class S>
struct Regression
{
    Matrix<S> row;
    S offset{0};
};

/**
 * Minimizes |e - row z - offset level|^2 + caution s^2 |row|^2. Here s^2 is the mean square of what
 * plain least squares leaves of e. So a fit that is exact stays exact.
 *
 * @param z A column for each entry of e.
 * @param level Zeros for no offset.
 * @param leastNoise A floor for s^2, where the numbers are known to have been rounded.
 * @param rank Only so many of the leading directions of z are used.
 */
template <class S>
Regression<S> Regress(Matrix<S> z,
                      Column<S> e,
                      const RealVector& level,
                      Index rank,
                      double caution,
                      double leastNoise = 0);

} // namespace ns3::dsvd

#endif // DSVD_REGRESSION_H
