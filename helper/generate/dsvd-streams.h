// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_STREAMS_H
#define DSVD_STREAMS_H

#include "ns3/random-variable-stream.h"

namespace ns3::dsvd
{

/// Where each part of a program draws its random numbers. Fixed streams pair runs that share
/// RngRun.
enum Stream : int64_t
{
    TOPOLOGY_STREAM = 1,
    DATA_STREAM = 2,
    SCENE_STREAM = 3,
    PLANNING_STREAM = 1'000'000,
    CHANNEL_STREAM = 1'500'000,
    RADIO_STREAM = 2'000'000,
    CHURN_STREAM = 3'900'000,
    APPLICATION_STREAM = 4'000'000,
};

/**
 * A script numbers its own streams from 0, so the module moves its low ones far out of the way. A
 * program has no streams but the module's, and sets this to 0.
 */
inline int64_t g_lowStreamOffset = int64_t{1} << 40;

template <class Variable = UniformRandomVariable>
Ptr<Variable>
MakeRandom(int64_t stream)
{
    auto random = CreateObject<Variable>();
    random->SetStream(stream < PLANNING_STREAM ? stream + g_lowStreamOffset : stream);
    return random;
}

} // namespace ns3::dsvd

#endif // DSVD_STREAMS_H
