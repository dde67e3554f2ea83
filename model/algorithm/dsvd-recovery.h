// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RECOVERY_H
#define DSVD_RECOVERY_H

#include "ns3/dsvd-basis.h"
#include "ns3/dsvd-dense.h"

#include <functional>

namespace ns3::dsvd
{

/**
 * Awaits step(). Whenever nodes are lost, awaits recover() and then step() again. So neither may
 * change the node's state before a sum that it still needs.
 */
template <class Step, class Recover>
auto
Persist(Step step, Recover recover) -> decltype(step())
{
    for (bool lost = false;; lost = true)
    {
        try
        {
            if (lost)
            {
                co_await recover();
            }
            co_return co_await step();
        }
        catch (const MembershipChanged&)
        {
            continue; // A handler cannot await
        }
    }
}

/// The SVD of the surviving rows is (U svd.u) svd.sigma (V svd.v)^H.
template <class S>
struct Remainder
{
    Svd<S> svd;
    bool settled; ///< If not, the lost rows held almost all of a vector, and another pass is due
};

/**
 * One pass of the recovery, in one Gram matrix of sums. It updates the basis but for its values.
 * With U^H U = Q E Q^H and E^1/2 Q^H Sigma = P Sigma' W^H, U becomes U Q E^-1/2 P and V becomes V
 * W.
 */
template <class S>
Task<std::shared_ptr<const Remainder<S>>> DropLostRows(Network& network,
                                                       Basis<S>& basis,
                                                       RealVector sigma,
                                                       int pass);

/// Makes a basis and its values the SVD of the rows that are there now, in such passes. After each,
/// `turned` gets the W that turns V.
template <class S>
Task<> RestoreSvd(Network& network,
                  Basis<S>& basis,
                  std::function<void(const std::shared_ptr<const Svd<S>>&)> turned = {});

/**
 * The same for X Y^H = U Sigma V^H, of which `left` has the values. Each pass sums U^H U = A^H A
 * and V^H V = B^H B in one phase. With A Sigma B^H = P Sigma' Q^H, U becomes U A^-1 P and V becomes
 * V B^-1 Q, without their null directions.
 */
template <class S>
Task<> RestoreProduct(Network& network, Basis<S>& left, Basis<S>& right);

/// Awaits the rows, of so many, that the members hold between them. That takes a sum for each, but
/// none as long as the members have never changed.
Task<std::vector<Index>> ListPresent(Network& network, const std::vector<Index>& own, Index count);

} // namespace ns3::dsvd

#endif // DSVD_RECOVERY_H
