// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_OPERATION_H
#define DSVD_OPERATION_H

// Some of ns-3's headers bring in the macro I of complex.h, and Boost uses that name.
#pragma push_macro("I")
#undef I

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

#pragma pop_macro("I")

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
    SUM,          ///< Every node receives the sum of all nodes' vectors
    EXCHANGE,     ///< Every node receives its neighbours' vectors
    COLLECT,      ///< One node, the sink, receives every node's vector
    TRY_EXCHANGE, ///< Every node receives those of its neighbours' vectors that arrive at once
    PASS,         ///< Vectors go up a tree and down again, in the four calls below

    FROM_CHILDREN,
    TO_PARENT,
    FROM_PARENT,
    TO_CHILDREN, ///< Its values are, for each child, the index, the length and the vector
};

using Operations = std::set<Operation>;

/// PASS for any of its four calls, and else the operation itself.
inline Operation
GetWhole(Operation operation)
{
    return operation > Operation::PASS ? Operation::PASS : operation;
}

/// The operation in lower case, as phases.csv has it.
inline const char*
GetName(Operation operation)
{
    constexpr const char* NAMES[] = {"sum", "exchange", "collect", "tryExchange", "pass"};
    return NAMES[static_cast<size_t>(GetWhole(operation))];
}

/// How far the members' algorithm has got: the call that it awaits, and the samples that it has
/// taken.
struct Position
{
    uint64_t phase{0};
    int64_t samples{0};
};

/// How an operation ended at one node.
struct Outcome
{
    bool membershipChanged{false}; ///< Nodes were lost or admitted, and there is no result
    uint32_t members{0};           ///< Nodes that take part from here on
    Reals total;                   ///< Of a sum, or from the parent
    std::map<NodeIndex, Reals>
        byNode;              ///< Of an exchange, of a collection at its sink, or from the children
    NodeIndex sink{NO_NODE}; ///< The root of the tree
    uint32_t joined{0};      ///< Of a change: the members that were outside before it
};

} // namespace ns3::dsvd

#endif // DSVD_OPERATION_H
