// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RECOVERY_H
#define DSVD_RECOVERY_H

#include "ns3/dsvd-basis.h"
#include "ns3/dsvd-dense.h"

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

} // namespace ns3::dsvd

#endif // DSVD_RECOVERY_H
