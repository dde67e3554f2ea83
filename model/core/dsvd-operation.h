// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_OPERATION_H
#define DSVD_OPERATION_H

// g++ reports reads beyond the bounds of Boost's small_vector that cannot happen.
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 11
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Warray-bounds"
#pragma GCC diagnostic ignored "-Wstringop-overread"
#pragma GCC diagnostic ignored "-Wstringop-overflow"
#include <boost/container/small_vector.hpp>
#pragma GCC diagnostic pop
#else
#include <boost/container/small_vector.hpp>
#endif

#include <cstdint>
#include <map>
#include <set>

namespace ns3::dsvd
{

/// A node's index, from 0 to N - 1.
using NodeIndex = uint16_t;

/// Nobody; as a destination, everybody in range.
constexpr NodeIndex NO_NODE = 0xffff;

/// Real numbers on their way through the network. Those of one 802.15.4 frame need no allocation.
using Reals = boost::container::small_vector<double, 13>;

/// What an algorithm can ask of the network.
enum class Operation : uint8_t
{
    SUM,      ///< Every node receives the sum of all nodes' vectors
    EXCHANGE, ///< Every node receives its neighbours' vectors
    COLLECT,  ///< One node, the sink, receives every node's vector
};

using Operations = std::set<Operation>;

/// The operation in lower case, as phases.csv has it.
inline const char*
GetName(Operation operation)
{
    constexpr const char* NAMES[] = {"sum", "exchange", "collect"};
    return NAMES[static_cast<size_t>(operation)];
}

/// How an operation ended at one node.
struct Outcome
{
    bool membershipChanged{false};     ///< Nodes were lost, and there is no result
    uint32_t members{0};               ///< Nodes that take part from here on
    Reals total;                       ///< Of a sum
    std::map<NodeIndex, Reals> byNode; ///< Of an exchange, and of a collection at its sink
};

} // namespace ns3::dsvd

#endif // DSVD_OPERATION_H
