// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_EIGEN_UPDATE_H
#define DSVD_EIGEN_UPDATE_H

#include "ns3/dsvd-dense.h"

namespace ns3::dsvd
{

/**
 * The eigensystem of diag(values) + rho z z^H, from the secular equation, in O(n^2).
 *
 * The values may come in any order and repeat, z may hold zeros, and rho may have either sign.
 * The result is right to a few machine epsilons of the matrix's norm, whatever its unit. Each
 * vector's entry at the place its value grew from is real and not negative, so that nearly equal
 * inputs give nearly equal vectors.
 *
 * @param tieTolerance 0 for a plain stable sort. Otherwise the paper's rule (Appendix B) for nodes
 *        whose inputs differ slightly: values closer than this share of the largest count as tied,
 *        and their vectors keep the order they had.
 */
template <class S>
Eigensystem<S> UpdateEigen(const RealVector& values,
                           double rho,
                           const Column<S>& z,
                           double tieTolerance = 0);

} // namespace ns3::dsvd

#endif // DSVD_EIGEN_UPDATE_H
