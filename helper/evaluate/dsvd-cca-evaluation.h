// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CCA_EVALUATION_H
#define DSVD_CCA_EVALUATION_H

#include "ns3/dsvd-evaluation.h"

namespace ns3::dsvd
{

/**
 * Scores canonical correlations against the cosines of the principal angles between the row spaces
 * of X and Y, from LAPACK. With a rank, the reference has the best row spaces of that rank, and the
 * nodes must match a central tracker of it.
 */
class CcaEvaluation : public Evaluation
{
  public:
    static TypeId GetTypeId();

    Findings Evaluate(Result& result,
                      const AnyMatrix& x,
                      const AnyMatrix& y,
                      const ScoreSpec& spec) const override;
};

} // namespace ns3::dsvd

#endif // DSVD_CCA_EVALUATION_H
