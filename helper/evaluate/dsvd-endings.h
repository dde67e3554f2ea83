// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ENDINGS_H
#define DSVD_ENDINGS_H

#include "ns3/dsvd-result.h"

namespace ns3::dsvd
{

/**
 * Says which nodes did not finish and why, which were away, and whether those that finished were
 * one network. It settles whose rows the result holds, and what it holds of their past.
 */
void JudgeEndings(Result& result, const Monitor& monitor);

} // namespace ns3::dsvd

#endif // DSVD_ENDINGS_H
