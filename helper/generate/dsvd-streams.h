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
    RADIO_STREAM = 2'000'000,
    APPLICATION_STREAM = 4'000'000,
};

template <class Variable = UniformRandomVariable>
Ptr<Variable>
MakeRandom(int64_t stream)
{
    auto random = CreateObject<Variable>();
    random->SetStream(stream);
    return random;
}

} // namespace ns3::dsvd

#endif // DSVD_STREAMS_H
