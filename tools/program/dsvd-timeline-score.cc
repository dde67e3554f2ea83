// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-timeline-score.h"

#include "ns3/dsvd-running-reference.h"

namespace ns3::dsvd
{

void
ScoreTimeline(Result& result, const AnyMatrix& x, const AnyMatrix& y, const ScoreSpec& spec)
{
    x.Visit([&](const auto& matrix) {
        using S = typename std::decay_t<decltype(matrix)>::Scalar;
        RunningReference<S> reference(matrix, y.As<S>(), result.weighting);
        const Moment* before = nullptr;
        for (Moment& moment : result.timeline)
        {
            const Moment::Basis* basis = moment.basis.get();
            if (basis && basis->u.IsComplex() == IS_COMPLEX<S> && basis->u.As<S>().allFinite())
            {
                const Index width = std::min({spec.rank > 0 ? spec.rank : basis->u.GetColumns(),
                                              basis->u.GetColumns(),
                                              basis->u.GetRows()});
                moment.subspaceError =
                    GetSubspaceError(basis->u.As<S>(),
                                     reference.Get(basis->samples, basis->sensors, {}),
                                     width);
            }
            else if (before && before->samples == moment.samples &&
                     before->members == moment.members)
            {
                moment.subspaceError = before->subspaceError; // It is the same result
            }
            before = &moment;
        }
    });
}

} // namespace ns3::dsvd
