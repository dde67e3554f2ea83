// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TIMELINE_SCORE_H
#define DSVD_TIMELINE_SCORE_H

#include "ns3/dsvd-score.h"

namespace ns3::dsvd
{

/// Scores each basis of the timeline against the true readings until then. x and y are raw.
void ScoreTimeline(Result& result, const AnyMatrix& x, const AnyMatrix& y, const ScoreSpec& spec);

} // namespace ns3::dsvd

#endif // DSVD_TIMELINE_SCORE_H
