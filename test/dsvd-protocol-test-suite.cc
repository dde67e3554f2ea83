// SPDX-License-Identifier: GPL-2.0-only

// A suite for each protocol: its sums against the true ones, under loss and deaths.

#include "dsvd-test-support.h"

#include "ns3/uinteger.h"

#include <sstream>

namespace ns3::dsvd
{

namespace
{

/// One sum on the graph radio. Node i holds 2^i, so that a total says whose terms are in it.
struct Summation
{
    Summation(const std::string& protocol,
              const Topology& topology,
              const FrameLoss& loss = FrameLoss())
        : terms(topology.GetNodeCount())
    {
        for (Index i = 0; i < terms.size(); ++i)
        {
            terms[i] = std::ldexp(1, i % 9);
        }
        helper.SetAlgorithm("ns3::dsvd::SingleSum");
        helper.SetConsensus(protocol);
        helper.SetTopology(topology);
        helper.SetLoss(loss);
        helper.SetData(terms);
    }

    Result Run() const
    {
        NodeContainer nodes;
        nodes.Create(terms.size());
        return Finish(helper.InstallGraph(nodes));
    }

    RealVector terms;
    DsvdHelper helper;
};

/// The total that every survivor holds, to the bit; NaN if they do not hold one.
double
GetAgreedSum(const Result& result)
{
    std::set<double> sums;
    for (const NodeResult& node : result.nodes)
    {
        const auto found = node.estimate.extra.find("sum");
        if (node.Survived() && (found == node.estimate.extra.end() || !found->second.allFinite()))
        {
            return NAN;
        }
        if (node.Survived())
        {
            sums.insert(found->second[0]);
        }
    }
    return sums.size() == 1 ? *sums.begin() : NAN;
}

void
ExpectRightSum(Test& test, const Summation& summation, const std::string& what)
{
    const Result result = summation.Run();
    test.ExpectStatus(result, Status::OK, what);
    test.ExpectNear(GetAgreedSum(result),
                    summation.terms.sum(),
                    1e-9 * summation.terms.sum(),
                    what);
}

/// From pairs of digits, such as "01 12".
Topology
LinkPairs(size_t nodes, const std::string& pairs)
{
    Topology topology;
    topology.names = NumberNames(nodes);
    std::istringstream list(pairs);
    for (std::string pair; list >> pair;)
    {
        const auto a = static_cast<NodeIndex>(pair[0] - '0');
        const auto b = static_cast<NodeIndex>(pair[1] - '0');
        topology.links.insert(topology.links.end(), {{a, b}, {b, a}});
    }
    return topology;
}

void
SumsAreRightOnAnyGraph(Test& test, const std::string& protocol)
{
    ExpectRightSum(test, {protocol, MakeTopology(TopologySpec())}, "30 nodes");
    ExpectRightSum(test, {protocol, LinkPairs(1, "")}, "one node");
    // These are bipartite, on which plain averaging swings for ever.
    ExpectRightSum(test, {protocol, LinkPairs(2, "01")}, "a pair");
    ExpectRightSum(test, {protocol, LinkPairs(3, "01 12")}, "a path");
    ExpectRightSum(test, {protocol, LinkPairs(6, "01 02 03 04 05")}, "a star");
    ExpectRightSum(test, {protocol, LinkPairs(4, "01 02 13 23")}, "a square");
}

void
SumsAreRightAtEveryLoss(Test& test, const std::string& protocol)
{
    for (const double share : {0.1, 0.3, 0.5})
    {
        for (const double burst : {0, 4})
        {
            ExpectRightSum(test,
                           {protocol, MakeTopology({"geometric", 20}), FrameLoss(share, burst)},
                           Text("loss ", share, ", burst ", burst));
        }
    }
}

void
LossBiasesTheSumAndIsReported(Test& test, const std::string& protocol)
{
    const Summation summation(protocol, MakeTopology({"grid", 9}), FrameLoss(0.3));
    const Result result = summation.Run();
    test.Expect(std::abs(GetAgreedSum(result) / summation.terms.sum() - 1) > 1e-4, "the bias");
    test.ExpectStatus(result, Status::INACCURATE, "the run");
}

void
SurvivorsAgreeWhoeverDies(Test& test, const std::string& protocol, double loss)
{
    const Summation whole(protocol, MakeTopology({"grid", 9}), FrameLoss(loss));
    for (NodeIndex dead = 0; dead < 9; ++dead)
    {
        Summation late = whole;
        late.helper.Fail(dead, Hours(1));
        const double end = late.Run().cost.simulatedSeconds;
        // Most of what can go wrong happens just before the end.
        for (const double share : {0.0, 0.3, 0.6, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999})
        {
            Summation summation = whole;
            summation.helper.Fail(dead, Seconds(share * end));
            const double missing = whole.terms.sum() - GetAgreedSum(summation.Run());
            test.Expect(IsNear(missing, whole.terms[dead], 1e-6) ||
                            (share > 0 && IsNear(missing, 0, 1e-6)),
                        Text("node ",
                             dead,
                             " dies at ",
                             share,
                             " of the run, and the sum lacks ",
                             missing));
        }
    }
}

void
ADeathEndsTheSum(Test& test, const std::string& protocol)
{
    Summation summation(protocol, MakeTopology({"grid", 9}));
    summation.helper.Fail(4, MilliSeconds(50));
    const Result result = summation.Run();
    test.ExpectStatus(result, Status::INCOMPLETE, "the run");
    test.Expect(std::any_of(result.nodes.begin(),
                            result.nodes.end(),
                            [](const NodeResult& node) {
                                return node.failure.nodes == std::vector<NodeIndex>{4};
                            }),
                "a neighbour names the dead node");
}

void
ACutIsReported(Test& test, const std::string& protocol)
{
    Summation summation(protocol, MakeTopology({"line", 7}));
    summation.helper.Fail(1, MilliSeconds(100));
    const Result result = summation.Run();
    test.ExpectStatus(result, Status::INCOMPLETE, "the run");
    const Failure& failure = result.nodes[0].failure;
    test.Expect(failure.cause == Failure::CUT_OFF && failure.count == 1 && failure.total == 7,
                failure.Describe());
}

enum Kind
{
    TEXTBOOK, ///< Loss biases it
    RELIABLE, ///< It repeats lost frames, and needs every node
    ROBUST,   ///< It survives loss and deaths
};

Suite::Tests
ListProtocolTests(const std::string& protocol, Kind kind)
{
    Suite::Tests tests;
    const auto add = [&](bool applies, const std::string& name, auto body, auto... arguments) {
        if (applies)
        {
            tests.emplace_back(name, [=](Test& test) { body(test, protocol, arguments...); });
        }
    };
    add(true, "sums are right on any graph", SumsAreRightOnAnyGraph);
    add(kind != TEXTBOOK, "sums are right at every loss", SumsAreRightAtEveryLoss);
    add(kind == TEXTBOOK,
        "loss biases the sum, and that is reported",
        LossBiasesTheSumAndIsReported);
    add(kind == RELIABLE, "a death ends the run", ADeathEndsTheSum);
    add(kind == ROBUST, "survivors agree whoever dies under loss", SurvivorsAgreeWhoeverDies, 0.25);
    add(protocol == "tree", "survivors agree whoever dies", SurvivorsAgreeWhoeverDies, 0.0);
    add(kind == ROBUST, "a cut is reported", ACutIsReported);
    return tests;
}

class ProtocolSuite : public Suite
{
  public:
    ProtocolSuite(const std::string& protocol, Kind kind)
        : Suite("dsvd-protocol-" + protocol, ListProtocolTests(protocol, kind))
    {
    }
};

ProtocolSuite g_tree("tree", ROBUST);
ProtocolSuite g_average("average", TEXTBOOK);
ProtocolSuite g_pushSum("pushSum", TEXTBOOK);
ProtocolSuite g_robustPushSum("robustPushSum", ROBUST);
ProtocolSuite g_chebyshev("chebyshev", RELIABLE);
ProtocolSuite g_finiteTime("finiteTime", RELIABLE);
ProtocolSuite g_private("private", RELIABLE);

} // namespace

} // namespace ns3::dsvd
