// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ESTIMATE_H
#define DSVD_ESTIMATE_H

#include "ns3/dsvd-gap-mask.h"
#include "ns3/dsvd-journal.h"
#include "ns3/dsvd-matrix.h"
#include "ns3/dsvd-operation.h"

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/// A node's own data: its rows of R, or of X and Y, with one column for each sample.
struct Rows
{
    AnyMatrix x;
    AnyMatrix y;                ///< Empty in scenario 1
    std::vector<Index> sensors; ///< Which row of the whole matrix each row is
    Index sensorCount{0};       ///< Rows of the whole matrix

    /// The node that holds each row of the whole matrix; null if node i holds row i.
    std::shared_ptr<const std::vector<NodeIndex>> owners{};

    GapMask gaps{}; ///< Where x holds no reading, but a stand-in such as the last one
};

/// What one node knows of the answer. An algorithm leaves empty what it does not compute.
struct Estimate
{
    RealVector sigma;                         ///< Descending
    AnyMatrix u;                              ///< The node's own rows of U
    AnyMatrix wholeU;                         ///< At a sink, in place of u: a row for every sensor
    std::shared_ptr<const AnyMatrix> v;       ///< Scenario 1: all of V
    AnyMatrix vRows;                          ///< Scenario 2: the node's own rows of V
    std::map<std::string, RealVector> extra;  ///< Anything else, such as a position
    std::vector<std::string> warnings;        ///< Reasons not to trust the result
    std::shared_ptr<const Journal> journal{}; ///< Its gaps and alarms; null if it looks for none
    bool listens{false}; ///< The node is back, but its sensors are not in the result yet
    bool lacksV{false};  ///< The algorithm makes V, but this node missed steps of it
};

} // namespace ns3::dsvd

#endif // DSVD_ESTIMATE_H
