// SPDX-License-Identifier: GPL-2.0-only

// A suite for each algorithm: its factors against the matrix itself, and what they cost.

#include "dsvd-test-support.h"

#include "ns3/dsvd-type-names.h"
#include "ns3/string.h"

#include <map>
#include <memory>

namespace ns3::dsvd
{

namespace
{

using Settings = std::map<std::string, std::string>;

/// An algorithm under test.
struct Subject
{
    std::string name;
    double tolerance; ///< As a share of the largest value
    int scenario{1};
    bool givesV{true};
    Settings settings{};
};

/// One run of it. In scenario 1, y is not used.
template <class S>
struct Trial
{
    Trial(Subject subject, Matrix<S> x, Matrix<S> y, const Settings& settings = {})
        : subject(std::move(subject)),
          x(std::move(x)),
          y(std::move(y))
    {
        ObjectFactory factory = DsvdHelper::MakeAlgorithmFactory(this->subject.name);
        Settings all = settings;
        all.insert(this->subject.settings.begin(), this->subject.settings.end());
        for (const auto& [name, value] : all)
        {
            factory.Set(name, StringValue(value));
        }
        helper.SetAlgorithm(factory);
        helper.SetData(this->x, this->subject.scenario == 2 ? AnyMatrix(this->y) : AnyMatrix());
    }

    Result Run(const std::string& radio = "ideal", double loss = 0)
    {
        ChannelSpec channel;
        channel.loss = FrameLoss(loss);
        NodeContainer nodes;
        nodes.Create(x.rows());
        helper.SetTopology(MakeTopology({"ring", nodes.GetN()}));
        return Finish(helper.InstallRadio(nodes, *MakeRadio(radio), channel));
    }

    Matrix<S> GetMatrix() const
    {
        return subject.scenario == 2 ? Product<S>(x, y.adjoint()) : x;
    }

    Subject subject;
    Matrix<S> x;
    Matrix<S> y;
    DsvdHelper helper;
};

/// Every node holds the `count` largest values, and the vectors are orthonormal and belong to them.
template <class S>
void
ExpectSvd(Test& test,
          const Subject& subject,
          const Result& result,
          const Matrix<S>& matrix,
          Index count,
          const std::string& what)
{
    const RealVector values = SingularValues(matrix);
    const double allowed = subject.tolerance * values[0];
    if (!test.ExpectStatus(result, Status::OK, what) ||
        !test.ExpectClose(result.sigma, values.head(count), allowed, what + ": sigma"))
    {
        return;
    }
    for (const NodeResult& node : result.nodes)
    {
        if (node.Survived() && subject.name != "collect")
        {
            test.ExpectClose(node.estimate.sigma, result.sigma, 0, what + ": at node " + node.name);
        }
    }
    const Matrix<S>& u = result.u.As<S>();
    test.ExpectNear(GetDistanceFromOrthonormal(u), 0, subject.tolerance, what + ": U");
    test.ExpectClose(AdjointProduct(u, matrix).rowwise().norm(),
                     values.head(count),
                     allowed,
                     what + ": U^H R");
    if (subject.givesV)
    {
        const Matrix<S>& v = result.v.As<S>();
        test.ExpectNear(GetDistanceFromOrthonormal(v), 0, subject.tolerance, what + ": V");
        test.ExpectClose<S>(Product(matrix, v),
                            u * result.sigma.asDiagonal(),
                            2 * allowed,
                            what + ": R V");
    }
}

RealVector
GetPowersOfTen(Index count, double first, double last)
{
    return (M_LN10 * RealVector::LinSpaced(count, first, last)).array().exp();
}

/// Matrices that break SVDs.
template <class S>
std::map<std::string, Matrix<S>>
DrawHardMatrices(Draws& draws)
{
    Matrix<S> zeros = draws.Normal<S>(7, 12);
    zeros(std::array{0, 4}, Eigen::all).setZero();
    zeros(Eigen::all, std::array{0, 1, 6, 11}).setZero();
    Matrix<S> ring = Matrix<S>::Identity(20, 20);
    for (Index i = 0; i < 20; ++i)
    {
        ring(i, (i + 1) % 20) = ring((i + 1) % 20, i) = -0.5;
    }
    const auto list = [](const RealVector& values) {
        return std::vector<double>(values.begin(), values.end());
    };
    const S turn = draws.Normal<S>(1, 1).normalized()(0, 0);
    return {{"generic", draws.Normal<S>(12, 40)},
            {"repeated values", draws.WithValues<S>(8, 15, {3, 3, 3, 2, 2, 1, 1, 1})},
            {"clustered values",
             draws.WithValues<S>(8, 15, list(RealVector::LinSpaced(8, 1, 1 + 7e-13)))},
            {"identity", turn * Matrix<S>::Identity(6, 6)},
            {"ring", ring},
            {"rank one", draws.WithValues<S>(5, 5, {30})},
            {"low rank", draws.WithValues<S>(10, 25, {5, 2, 1})},
            {"zero rows and columns", zeros},
            {"twin rows and columns",
             draws.Normal<S>(3, 4)(std::array{0, 0, 1, 1, 2, 2},
                                   std::array{0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3})},
            {"fewer samples than nodes", draws.Normal<S>(12, 4)},
            {"one sample", draws.Normal<S>(5, 1)},
            {"two nodes", draws.Normal<S>(2, 9)},
            {"large offset", draws.Normal<S>(8, 30).array() + 1e6},
            {"tiny", 1e-9 * draws.Normal<S>(6, 14)},
            {"huge", 1e9 * draws.Normal<S>(6, 14)},
            {"condition 1e12", draws.WithValues<S>(13, 30, list(GetPowersOfTen(13, 0, -12)))},
            {"graded rows", GetPowersOfTen(9, -6, 6).asDiagonal() * draws.Normal<S>(9, 20)},
            {"growing samples", draws.Normal<S>(9, 20) * GetPowersOfTen(20, -6, 6).asDiagonal()}};
}

template <class S>
void
HardMatricesGiveTheirSvd(Test& test, const Subject& subject)
{
    Draws draws(1);
    const auto others = DrawHardMatrices<S>(draws);
    for (const auto& [kind, x] : DrawHardMatrices<S>(draws))
    {
        Trial<S> trial(subject, x, others.at(kind));
        ExpectSvd(test,
                  subject,
                  trial.Run(),
                  trial.GetMatrix(),
                  std::min(x.rows(), x.cols()),
                  kind);
    }
}

template <class S>
void
ASpareRankLosesNothing(Test& test, const Subject& subject)
{
    Draws draws(2);
    for (const double scale : {1e-9, 1.0, 1e9})
    {
        const Matrix<S> x = draws.WithValues<S>(10, 25, {5 * scale, scale, scale});
        Trial<S> trial(subject, x, draws.Normal<S>(10, 25), {{"Rank", "5"}});
        ExpectSvd(test, subject, trial.Run(), trial.GetMatrix(), 5, Text("scale ", scale));
    }
}

template <class S>
void
ValuesThatAreWellApartAreFound(Test& test, const Subject& subject)
{
    Draws draws(3);
    for (const auto& [n, t, scale] :
         {std::tuple{6, 14, 1e-9}, {6, 14, 1e9}, {9, 4, 1.0}, {2, 7, 1.0}})
    {
        std::vector<double> values{8 * scale, 4 * scale, 2 * scale};
        values.resize(std::min(n, 3));
        const Matrix<S> x = draws.WithValues<S>(n, t, values);
        Trial<S> trial(subject, x, x.colwise().reverse());
        ExpectSvd(test,
                  subject,
                  trial.Run(),
                  trial.GetMatrix(),
                  subject.scenario == 2 ? 1 : std::min(n, t),
                  Text(n, " by ", t, " at ", scale));
    }
}

void
NoConvergenceIsReported(Test& test, const Subject& subject)
{
    const RealMatrix x = Draws(4).WithValues<double>(6, 20, {1, 0.99, 0.98});
    const Result result = Trial<double>(subject, x, x, {{"PowerIterations", "10"}}).Run();
    test.ExpectStatus(result, Status::INACCURATE, "the run");
    test.Expect(WarnsOf(result, "raise PowerIterations"), "the advice names the attribute");
}

void
ZerosGiveZeros(Test& test, const Subject& subject)
{
    const RealMatrix zeros = RealMatrix::Zero(4, 6);
    const Result result = Trial<double>(subject, zeros, zeros).Run();
    test.ExpectStatus(result, Status::OK, "the run");
    if (subject.name != "past") // Which finds no values
    {
        test.ExpectNear(GetLargest<double>(result.sigma), 0, 0, "sigma");
    }
    test.ExpectNear(GetDistanceFromOrthonormal(result.u.As<double>()), 0, 1e-12, "U");
}

/// Worked out sample by sample, with nothing of the module's Weigh().
ComplexMatrix
WeighPlainly(ComplexMatrix x, bool center, double forget, Index window)
{
    RealVector weights(x.cols());
    Column<Complex> mean = Column<Complex>::Zero(x.rows());
    for (Index t = 0; t < x.cols(); ++t)
    {
        const Index age = x.cols() - 1 - t;
        weights[t] = window > 0 && age >= window ? 0 : std::pow(forget, age);
        mean += center ? weights[t] * x.col(t) : 0.0 * x.col(t);
    }
    x.colwise() -= mean / weights.sum();
    return x * weights.cwiseSqrt().asDiagonal();
}

void
WeightsGiveTheSvdOfTheWeightedData(Test& test, const Subject& subject, bool hasWindow)
{
    Draws draws(5);
    const ComplexMatrix x = draws.Normal<Complex>(6, 40).array() + 5.0;
    const ComplexMatrix y = draws.Normal<Complex>(6, 40).array() - Complex(0, 2);
    for (const auto& [center, forget, window] : {std::tuple{true, 1.0, 0},
                                                 {false, 0.9, 0},
                                                 {true, 0.8, 0},
                                                 {false, 1.0, 11},
                                                 {false, 1.0, 3},
                                                 {true, 0.95, 9}})
    {
        Settings settings{{"Center", center ? "true" : "false"}, {"Forget", Text(forget)}};
        if (window > 0 && !hasWindow)
        {
            continue;
        }
        if (window > 0)
        {
            settings["Window"] = Text(window);
        }
        const Trial<Complex> weighed(subject,
                                     WeighPlainly(x, center, forget, window),
                                     WeighPlainly(y, center, forget, window));
        ExpectSvd(test,
                  subject,
                  Trial<Complex>(subject, x, y, settings).Run(),
                  weighed.GetMatrix(),
                  window == 3 ? 3 : 6,
                  Text("center ", center, ", forget ", forget, ", window ", window));
    }
}

void
EachTruncatedStepIsTheBestOfItsRank(Test& test, const Subject& subject)
{
    Draws draws(6);
    const ComplexMatrix x = draws.Normal<Complex>(7, 15);
    const ComplexMatrix y = draws.Normal<Complex>(7, 15);
    // Scenario 1 appends each sample, which is to add it times a unit vector.
    const ComplexMatrix right = subject.scenario == 2 ? y : ComplexMatrix::Identity(15, 15);
    ComplexMatrix expected = ComplexMatrix::Zero(7, right.rows());
    for (Index t = 0; t < 15; ++t)
    {
        const auto svd =
            DenseSvd<Complex>(expected + Product<Complex>(x.col(t), right.col(t).adjoint()));
        expected = Compose<Complex>(svd.u.leftCols(2), svd.sigma.head(2), svd.v.leftCols(2));
    }
    Subject withoutV = subject;
    withoutV.givesV = subject.givesV && subject.name != "raSvd1"; // Its V is from the whole data
    ExpectSvd(test,
              withoutV,
              Trial<Complex>(subject, x, y, {{"Rank", "2"}}).Run(),
              expected,
              2,
              "rank 2");
}

template <class S>
void
SurvivorsGetTheSvdOfTheirRows(Test& test, const Subject& subject, const std::string& radio)
{
    const Matrix<S> x = Draws(7).Normal<S>(6, 20);
    const std::array times{0.01, 1.5, 3.02, 7.5, 12.01, 18.5};
    for (Index dead = 0; dead < 6; ++dead)
    {
        Trial<S> trial(subject, x, x);
        trial.helper.SetAttribute("SampleInterval", TimeValue(Seconds(1)));
        trial.helper.Fail(dead, Seconds(times[dead]));
        Matrix<S> rest(5, 20);
        rest << x.topRows(dead), x.bottomRows(5 - dead);
        ExpectSvd(test,
                  subject,
                  trial.Run(radio),
                  subject.scenario == 2 ? Product<S>(rest, rest.adjoint()) : rest,
                  5,
                  Text("without node ", dead, " on ", radio));
    }
}

/// In blocks and at once, under loss, and with each node in turn dying at several moments.
template <class S>
void
HardMatricesSurviveLossAndDeaths(Test& test, Subject subject)
{
    Draws draws(10);
    size_t count = 0;
    for (const auto& [kind, x] : DrawHardMatrices<S>(draws))
    {
        for (const char* block : {"0", "3"})
        {
            subject.settings["Block"] = block;
            subject.givesV = true;
            const Result whole = Trial<S>(subject, x, x).Run("graph", 0.2);
            ExpectSvd(test, subject, whole, x, std::min(x.rows(), x.cols()), kind);
            // Before the tree stands, nothing is at stake yet.
            const double start = whole.tree.front().seconds;
            for (Index dead = 0; dead < x.rows() && x.rows() > 2; dead += 1 + x.rows() / 8)
            {
                Trial<S> trial(subject, x, x);
                const double share = static_cast<double>(count++ % 17) / 20;
                trial.helper.Fail(dead,
                                  Seconds(start + share * (whole.cost.simulatedSeconds - start)));
                const Result result = trial.Run("graph", 0.2);
                if (result.nodes[dead].counted)
                {
                    continue; // It had done its part
                }
                subject.givesV = dead > 0 || subject.name == "collect" || !result.v.IsEmpty();
                ExpectSvd<S>(test,
                             subject,
                             result,
                             x(result.sensors, Eigen::all),
                             std::min(x.rows() - 1, x.cols()),
                             Text(kind, " in blocks of ", block, " without node ", dead));
            }
        }
    }
}

/// N sensors, T samples, P power iterations and rank d, which is 0 for all.
using Formula = Index (*)(Index n, Index t, Index p, Index d);

void
TheCountedSumsFollow(Test& test, const Subject& subject, Formula formula)
{
    const TypeId type = DsvdHelper::MakeAlgorithmFactory(subject.name).GetTypeId();
    const auto has = [&](const std::string& name) {
        TypeId::AttributeInformation information{};
        return type.LookupAttributeByName(name, &information);
    };
    for (const auto& [n, t, p, rank] : {std::array{5, 12, 3, 2}, {9, 4, 7, 3}, {12, 20, 1, 1}})
    {
        for (const int d : {0, has("PowerIterations") ? 0 : rank})
        {
            Settings settings;
            for (const auto& [name, value] : Settings{{"Rank", Text(d)},
                                                      {"PowerIterations", Text(p)},
                                                      {"Reorthogonalize", "never"}})
            {
                if (has(name))
                {
                    settings[name] = value;
                }
            }
            Draws draws(9);
            const RealMatrix x = draws.Normal<double>(n, t);
            const Result result =
                Trial<double>(subject, x, draws.Normal<double>(n, t), settings).Run();
            test.ExpectStatus(result,
                              has("PowerIterations") ? Status::INACCURATE : Status::OK,
                              "the run");
            test.ExpectNear(result.cost.sums, formula(n, t, p, d), 0, Text("N = ", n, ", d = ", d));
        }
    }
}

/// What an algorithm promises beyond the SVD of zeros.
enum Promises
{
    EXACT = 1,
    POWER_METHOD = 2,
    TRACKS = 4,
    WINDOW = 8,
    BLOCKS = 16,
    FORGETS = 32, ///< As a tracker does
};

Suite::Tests
ListTests(const Subject& subject, int promises, Formula sums)
{
    Suite::Tests tests;
    const auto add = [&](bool applies, const std::string& name, auto body, auto... arguments) {
        if (applies)
        {
            tests.emplace_back(name, [=](Test& test) { body(test, subject, arguments...); });
        }
    };
    const bool exact = (promises & EXACT) != 0;
    const bool power = (promises & POWER_METHOD) != 0;
    const bool tracks = (promises & TRACKS) != 0;
    add(true, "zeros give zeros and an orthonormal U", ZerosGiveZeros);
    add(sums != nullptr, "the counted sums follow the formula", TheCountedSumsFollow, sums);
    add(exact, "hard real matrices give their SVD", HardMatricesGiveTheirSvd<double>);
    add(exact, "hard complex matrices give their SVD", HardMatricesGiveTheirSvd<Complex>);
    add(exact, "a spare rank loses nothing of real data", ASpareRankLosesNothing<double>);
    add(exact, "a spare rank loses nothing of complex data", ASpareRankLosesNothing<Complex>);
    add(power, "real values that are well apart are found", ValuesThatAreWellApartAreFound<double>);
    add(power, "so are those of complex data", ValuesThatAreWellApartAreFound<Complex>);
    add(power, "it says when it has not converged", NoConvergenceIsReported);
    add(tracks || (promises & FORGETS) != 0,
        "weights give the SVD of the weighted data",
        WeightsGiveTheSvdOfTheWeightedData,
        (promises & WINDOW) != 0);
    add(tracks, "each truncated step is the best of its rank", EachTruncatedStepIsTheBestOfItsRank);
    add(exact,
        "survivors get the SVD of their rows",
        SurvivorsGetTheSvdOfTheirRows<double>,
        "graph");
    add(exact, "so they do of complex rows", SurvivorsGetTheSvdOfTheirRows<Complex>, "ideal");
    add((promises & BLOCKS) != 0,
        "hard real matrices survive loss and deaths",
        HardMatricesSurviveLossAndDeaths<double>);
    add((promises & BLOCKS) != 0, "so do complex ones", HardMatricesSurviveLossAndDeaths<Complex>);
    return tests;
}

class AlgorithmSuite : public Suite
{
  public:
    AlgorithmSuite(const Subject& subject, int promises, Formula sums = nullptr)
        : Suite("dsvd-algorithm-" + subject.name, ListTests(subject, promises, sums))
    {
    }
};

// The paper's methods work with the squares of the values, and so with half the digits.
constexpr double SQUARED = 1e-6;
constexpr double DIRECT = 1e-11;

AlgorithmSuite g_raEvd({"raEvd", SQUARED, 1, false},
                       EXACT | TRACKS | WINDOW,
                       [](Index n, Index t, Index, Index d) { return (d > 0 ? d + 1 : n) * t; });
AlgorithmSuite g_raSvd1({"raSvd1", SQUARED},
                        EXACT | TRACKS | WINDOW,
                        [](Index n, Index t, Index, Index d) {
                            return (d > 0 ? 2 * d + 1 : 2 * n) * t;
                        });
AlgorithmSuite g_directSvd1({"directSvd1", DIRECT},
                            EXACT | TRACKS,
                            [](Index n, Index t, Index, Index d) {
                                return (d > 0 ? d + 1 : n) * t;
                            });
AlgorithmSuite g_collect({"collect", DIRECT}, EXACT | BLOCKS, [](Index, Index, Index, Index) {
    return Index{0};
});
AlgorithmSuite g_mergeSvd({"mergeSvd", DIRECT, 1, true, {{"Block", "7"}}},
                          EXACT | BLOCKS | FORGETS,
                          [](Index, Index, Index, Index) { return Index{0}; });
AlgorithmSuite g_pmSvd1({"pmSvd1", SQUARED}, POWER_METHOD, [](Index n, Index t, Index p, Index) {
    return n * (t * p + t + 2) + p * n * (n - 1) / 2 + n * t;
});
AlgorithmSuite g_lanczos({"lanczos", SQUARED}, EXACT);
AlgorithmSuite g_dasf({"dasf", SQUARED}, EXACT);
AlgorithmSuite g_past({"past", SQUARED}, 0);
AlgorithmSuite g_raSvd2({"raSvd2", SQUARED, 2},
                        EXACT | TRACKS | WINDOW,
                        [](Index n, Index t, Index, Index d) {
                            return (d > 0 ? 4 * d + 3 : 4 * n + 1) * t;
                        });
AlgorithmSuite g_directSvd2({"directSvd2", DIRECT, 2}, EXACT | TRACKS | WINDOW);
AlgorithmSuite g_pmSvd2({"pmSvd2", SQUARED, 2}, POWER_METHOD, [](Index, Index t, Index p, Index) {
    return p * (2 * t + 2) + 2 * t;
});

} // namespace

} // namespace ns3::dsvd
