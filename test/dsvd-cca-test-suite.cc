// SPDX-License-Identifier: GPL-2.0-only

// Canonical correlations against row spaces that were built with known angles.

#include "dsvd-test-support.h"

#include "ns3/dsvd-cca-evaluation.h"
#include "ns3/string.h"

namespace ns3::dsvd
{

namespace
{

constexpr Index SENSORS = 6;

/// X has five sensors and Y the last four, of which one repeats another.
template <class S>
struct Pair
{
    Pair(const RealVector& cosines, double scale)
    {
        Draws draws(1);
        const Matrix<S> rows = Orthonormalize(draws.Normal<S>(30, 8)).adjoint();
        const RealVector sines = (1 - cosines.array().square()).sqrt();
        const Matrix<S> turned =
            cosines.asDiagonal() * rows.topRows(3) + sines.asDiagonal() * rows.bottomRows(3);
        x.topRows(5) = scale * Product<S>(draws.Normal<S>(5, 5), rows.topRows(5));
        y.bottomRows(3) = Product(draws.Normal<S>(3, 3), turned);
        y.row(2) = y.row(3);
    }

    Result Run(const std::string& attribute = "Rank", const std::string& value = "0")
    {
        ObjectFactory factory = DsvdHelper::MakeAlgorithmFactory("cca");
        factory.Set(attribute, StringValue(value));
        helper.SetAlgorithm(factory);
        helper.SetData(x, y);
        NodeContainer nodes;
        nodes.Create(SENSORS);
        helper.SetTopology(MakeTopology({"ring", SENSORS}));
        return Finish(helper.InstallRadio(nodes, *MakeRadio("ideal")));
    }

    Status Judge(Result result) const
    {
        CreateObject<CcaEvaluation>()->Evaluate(result, x, y, {});
        return result.status;
    }

    Matrix<S> x{Matrix<S>::Zero(SENSORS, 30)};
    Matrix<S> y{x};
    DsvdHelper helper;
};

template <class S>
void
KnownAnglesAreFound(Test& test)
{
    for (const Eigen::Vector3d& cosines :
         {Eigen::Vector3d(0.9, 0.5, 0.1), {1, 1 - 1e-7, 0}, {0.5, 0.5, 0.5}})
    {
        for (const auto& [scale, pass] : {std::pair{1e-9, "auto"}, {1e9, "auto"}, {1, "never"}})
        {
            Pair<S> pair(cosines, scale);
            const Result result = pair.Run("Reorthogonalize", pass);
            const std::string what = Text("at scale ", scale, " and cosine ", cosines[0]);
            if (test.ExpectClose(result.sigma, cosines, 1e-12, what))
            {
                const Matrix<S> a = AdjointProduct(pair.x, result.u.As<S>());
                const Matrix<S> b = AdjointProduct(pair.y, result.v.As<S>());
                test.ExpectNear(GetDistanceFromOrthonormal(a), 0, 1e-11, what + ": X's series");
                test.ExpectNear(GetDistanceFromOrthonormal(b), 0, 1e-11, what + ": Y's series");
                test.ExpectClose<S>(AdjointProduct(a, b),
                                    Matrix<S>(cosines.cast<S>().asDiagonal()),
                                    1e-11,
                                    what + ": between them");
            }
        }
    }
}

void
SurvivorsGetTheCorrelationsOfTheirRows(Test& test)
{
    for (NodeIndex dead = 0; dead < SENSORS; ++dead)
    {
        for (const char* rank : {"0", "2"})
        {
            Pair<Complex> pair(Eigen::Vector3d(0.9, 0.5, 0.1), 1);
            pair.helper.SetAttribute("SampleInterval", TimeValue(Seconds(1)));
            pair.helper.Fail(dead, Seconds(0.5 + 5.0 * dead));
            test.Expect(pair.Judge(pair.Run("Rank", rank)) == Status::OK,
                        Text("without node ", dead, " at rank ", rank));
        }
    }
}

void
AWrongResultIsNotExcused(Test& test)
{
    for (const char* rank : {"0", "2"})
    {
        Pair<double> pair(Eigen::Vector3d(0.9, 0.5, 0.1), 1);
        const Result right = pair.Run("Rank", rank);
        test.Expect(pair.Judge(right) == Status::OK, "the right result");
        for (const double slip : {1e-4, std::nan("")})
        {
            Result wrong = right;
            wrong.nodes[3].estimate.sigma[1] += slip;
            test.Expect(pair.Judge(wrong) == Status::INACCURATE, Text("a slip of ", slip));
        }
        Result wrong = right;
        wrong.u = 2 * right.u.As<double>();
        test.Expect(pair.Judge(wrong) == Status::INACCURATE, Text("weights at rank ", rank));
    }
}

void
ZerosCorrelateWithNothing(Test& test)
{
    Pair<double> pair(Eigen::Vector3d(0.9, 0.5, 0.1), 0);
    const Result result = pair.Run();
    test.Expect(result.sigma.size() == 0, "no correlation");
    test.Expect(pair.Judge(result) == Status::INCOMPLETE, "and no result to trust");
}

Suite g_cca("dsvd-algorithm-cca",
            {{"known angles are found in real data", KnownAnglesAreFound<double>},
             {"and in complex data", KnownAnglesAreFound<Complex>},
             {"survivors get the correlations of their rows",
              SurvivorsGetTheCorrelationsOfTheirRows},
             {"a wrong result is not excused", AWrongResultIsNotExcused},
             {"zeros correlate with nothing", ZerosCorrelateWithNothing}});

} // namespace

} // namespace ns3::dsvd
