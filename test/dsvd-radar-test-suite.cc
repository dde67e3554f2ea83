// SPDX-License-Identifier: GPL-2.0-only

// The detectors, against their definitions.

#include "dsvd-test-support.h"

#include "ns3/dsvd-detectors.h"
#include "ns3/dsvd-roc.h"
#include "ns3/string.h"

namespace ns3::dsvd
{

namespace
{

/// The mean over the samples of s r^H, entry by entry, and then the sum of its squares.
double
DefineCrossCorrelation(const ComplexMatrix& s, const ComplexMatrix& r)
{
    double statistic = 0;
    for (Index i = 0; i < s.rows(); ++i)
    {
        for (Index j = 0; j < r.rows(); ++j)
        {
            statistic += std::norm(r.row(j).dot(s.row(i)) / static_cast<double>(s.cols()));
        }
    }
    return statistic;
}

double
DefineGlrt(const ComplexMatrix& s, const ComplexMatrix& r)
{
    return HermitianEigen<Complex>(AdjointProduct(s, s) + AdjointProduct(r, r)).values[0] -
           HermitianEigen(AdjointProduct<Complex>(s + r, s + r)).values[0] / 2;
}

template <class S>
void
ExpectStatistic(Test& test,
                const ObjectFactory& detector,
                double (*define)(const ComplexMatrix&, const ComplexMatrix&))
{
    Draws draws(1);
    for (const auto& [n, t] : {std::pair{6, 8}, {7, 3}, {3, 12}})
    {
        const AnyMatrix s = draws.Normal<S>(n, t);
        const AnyMatrix r = draws.Normal<S>(n, t);
        const double expected = define(s.ToComplex(), r.ToComplex());
        DsvdHelper helper;
        helper.SetAlgorithm(detector);
        helper.SetData(s, r);
        NodeContainer nodes;
        nodes.Create(n);
        for (const NodeResult& node : Finish(helper.InstallIdeal(nodes)).nodes)
        {
            test.ExpectNear(node.estimate.extra.at("statistic")[0],
                            expected,
                            1e-9 * expected,
                            "at node " + node.name);
        }
        test.ExpectNear(detector.Create<Detector>()->ComputeCentrally(s.ToComplex(), r.ToComplex()),
                        expected,
                        1e-9 * expected,
                        "at a fusion centre");
    }
}

Test::Body
GivesItsStatistic(const std::string& name, const std::string& svd = "")
{
    return [=](Test& test) {
        ObjectFactory detector = DsvdHelper::MakeAlgorithmFactory(name);
        if (!svd.empty())
        {
            detector.Set("Svd", StringValue(svd));
        }
        ExpectStatistic<double>(test,
                                detector,
                                name == "glrt" ? DefineGlrt : DefineCrossCorrelation);
        ExpectStatistic<Complex>(test,
                                 detector,
                                 name == "glrt" ? DefineGlrt : DefineCrossCorrelation);
    };
}

void
TheRocCountsWhatLiesAboveEachThreshold(Test& test)
{
    const std::vector<RocPoint> roc = MakeRoc({1, 3, 5, 7}, {2, 6, 8, 9});
    for (const auto& [pfa, pd] : {std::pair{0.0, 0.5}, {0.25, 0.75}, {0.5, 0.75}, {0.75, 1.0}})
    {
        test.ExpectNear(FindRocPoint(roc, pfa).pd, pd, 0, Text("at a Pfa of ", pfa));
    }
}

Suite g_radarSuite(
    "dsvd-radar",
    {{"crossCorrelation gives its statistic by raSvd2", GivesItsStatistic("crossCorrelation")},
     {"and by directSvd2", GivesItsStatistic("crossCorrelation", "ns3::dsvd::DirectSvd2")},
     {"frobenius gives the same", GivesItsStatistic("frobenius")},
     {"glrt gives its own", GivesItsStatistic("glrt")},
     {"the ROC counts what lies above each threshold", TheRocCountsWhatLiesAboveEachThreshold}});

} // namespace

} // namespace ns3::dsvd
