// SPDX-License-Identifier: GPL-2.0-only

#include "dsvd-test-support.h"

#include "ns3/dsvd-eigen-update.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-geometry.h"
#include "ns3/dsvd-streams.h"
#include "ns3/dsvd-svd-update.h"

#include <filesystem>
#include <fstream>

namespace ns3::dsvd
{

namespace
{

/// Checks the update against the dense matrix, to 1e-13 of the larger of its two terms.
template <class S>
Eigensystem<S>
CheckEigenUpdate(Test& test,
                 const RealVector& values,
                 double rho,
                 const Column<S>& z,
                 const std::string& what)
{
    Eigensystem<S> updated = UpdateEigen(values, rho, z);
    Matrix<S> dense = rho * Product<S>(z, z.adjoint());
    dense.diagonal() += values;
    const double tolerance =
        1e-13 * std::max({values.cwiseAbs().maxCoeff(), std::abs(rho) * z.squaredNorm(), 1e-300});
    test.ExpectNear(GetDistance<double>(updated.values, HermitianEigen(dense).values),
                    0,
                    tolerance,
                    what + ": values");
    test.ExpectNear(GetDistance(Compose(updated.vectors, updated.values, updated.vectors), dense),
                    0,
                    tolerance,
                    what + ": residual");
    test.ExpectNear(GetDistanceFromOrthonormal(updated.vectors),
                    0,
                    1e-13,
                    what + ": orthogonality");
    return updated;
}

/// Numbers that are zero, repeated, almost repeated, or spread over many orders of magnitude.
RealVector
DrawAwkward(Index n, UniformRandomVariable& random)
{
    const double orders = random.GetValue() < 0.5 ? 1 : 18;
    RealVector values(n);
    for (Index i = 0; i < n; ++i)
    {
        const uint32_t kind = random.GetInteger(0, i > 0 ? 5 : 3);
        const double fresh = std::pow(10, -orders * random.GetValue());
        values[i] =
            kind == 0 ? 0 : (kind < 4 ? fresh : values[i - 1] * (1 + (kind - 4) * 1e-12 * fresh));
    }
    return values;
}

template <class S>
Column<S>
DrawDirection(Index n, UniformRandomVariable& random)
{
    Column<S> z = DrawAwkward(n, random);
    for (S& entry : z)
    {
        if constexpr (IS_COMPLEX<S>)
        {
            entry *= std::polar(1.0, random.GetValue(0, 2 * M_PI));
        }
        entry *= random.GetValue() < 0.5 ? -1 : 1;
    }
    return z;
}

template <class S>
void
EigenUpdatesMatchDenseSolves(Test& test)
{
    const auto random = MakeRandom(DATA_STREAM);
    for (int trial = 0; trial < 1000; ++trial)
    {
        const Index n = 1 + trial % 17;
        const double unit = std::pow(10, random->GetValue(-9, 9));
        const RealVector values = unit * DrawAwkward(n, *random);
        CheckEigenUpdate<S>(test,
                            values,
                            trial % 2 == 0 ? unit : -unit,
                            DrawDirection<S>(n, *random),
                            Text("trial ", trial));
    }
}

template <class S>
void
SvdUpdatesMatchDenseSolves(Test& test)
{
    const auto random = MakeRandom(DATA_STREAM);
    for (int trial = 0; trial < 2000; ++trial)
    {
        const Index n = 1 + trial % 17;
        const Index k = n - trial % 2;
        const double unit = std::pow(10, random->GetValue(-9, 9));
        const RealVector sigma = unit * DrawAwkward(k, *random);
        const Column<S> z = unit * DrawDirection<S>(n, *random);
        Matrix<S> dense = Matrix<S>::Zero(n, k + 1);
        dense.diagonal().head(k) = sigma;
        dense.col(k) = z;

        const Svd<S> svd = AppendColumn(sigma, z, n);
        const RealVector expected = SingularValues(dense);
        const double tolerance = 2e-14 * expected[0] + 1e-300;
        const std::string what = Text("trial ", trial);
        test.ExpectNear(GetDistance<double>(svd.sigma, expected), 0, tolerance, what + ": values");
        test.ExpectNear(GetDistance(Compose(svd.u, svd.sigma, svd.v), dense),
                        0,
                        tolerance,
                        what + ": residual");
        test.ExpectNear(GetDistanceFromOrthonormal(svd.u), 0, 3e-14, what + ": U");
        if (const Index clear = (expected.array() > 1e-7 * expected[0]).count(); clear > 0)
        {
            test.ExpectNear(GetDistanceFromOrthonormal<S>(svd.v.leftCols(clear)),
                            0,
                            1e-13,
                            what + ": V");
        }
    }
}

/// The eigensystem of R R^T, one column of R at a time.
Eigensystem<double>
Stream(const RealMatrix& r)
{
    Eigensystem<double> system{RealVector::Zero(r.rows()),
                               RealMatrix::Identity(r.rows(), r.rows())};
    for (Index t = 0; t < r.cols(); ++t)
    {
        const auto step =
            UpdateEigen<double>(system.values, 1, AdjointProduct<double>(system.vectors, r.col(t)));
        system = {step.values, Product(system.vectors, step.vectors)};
    }
    return system;
}

void
RingKeepsItsRepeatedValues(Test& test)
{
    RealMatrix laplacian = RealMatrix::Identity(20, 20);
    for (Index i = 0; i < 20; ++i)
    {
        laplacian(i, (i + 1) % 20) = laplacian((i + 1) % 20, i) = -0.5;
    }
    const Eigensystem<double> system = Stream(laplacian);
    const std::array expected{2.0, 1.95106, 1.95106, 1.80902, 1.80902};
    for (Index j = 0; j < 5; ++j)
    {
        test.ExpectNear(std::sqrt(system.values[j]), expected[j], 1e-5, Text("value ", j));
    }
    test.ExpectNear(GetDistanceFromOrthonormal(system.vectors), 0, 1e-13, "orthogonality");
}

void
RankOneHasOneValue(Test& test)
{
    const RealMatrix column = RealVector::LinSpaced(5, 1, 5);
    const Eigensystem<double> system = Stream(Product<double>(column, column.transpose()));
    test.ExpectNear(system.values[0], 55 * 55, 1e-11, "the value");
    test.ExpectNear(system.values.tail(4).norm(), 0, 1e-11, "the others");
    test.ExpectNear(GetDistanceFromOrthonormal(system.vectors), 0, 1e-14, "orthogonality");
}

void
ClusteredRootsStayInTheirBrackets(Test& test)
{
    const auto random = MakeRandom(DATA_STREAM);
    for (int trial = 0; trial < 200; ++trial)
    {
        RealVector values = RealVector::Constant(9, 0.05);
        std::generate(values.begin() + 1, values.end(), [&] {
            return 1.4e-4 + 1e-12 * random->GetValue();
        });
        std::sort(values.begin(), values.end(), std::greater<>());
        const RealVector z = DrawDirection<double>(9, *random).normalized();
        const RealVector roots =
            CheckEigenUpdate<double>(test, values, 6e-5, z, Text("trial ", trial)).values;
        constexpr double ROUNDING = 1e-16; // Of a matrix whose norm is 0.05
        for (Index j = 0; j < 9; ++j)
        {
            const double above = j > 0 ? values[j - 1] : values[0] + 6e-5;
            test.Expect(roots[j] >= values[j] - ROUNDING && roots[j] <= above + ROUNDING,
                        Text("trial ", trial, ", root ", j));
        }
    }
}

/// Tears a tridiagonal matrix in the middle, solves both halves, and joins them by one update.
void
CheckTridiagonal(Test& test, RealMatrix lower, RealVector expected, const std::string& what)
{
    const Index n = expected.size();
    const Index half = n / 2;
    const double rho = lower(half, half - 1);
    lower(half - 1, half - 1) -= rho;
    lower(half, half) -= rho;
    const auto top = HermitianEigen<double>(lower.topLeftCorner(half, half));
    const auto bottom = HermitianEigen<double>(lower.block(half, half, n - half, n - half));
    RealVector values(n);
    RealVector z(n);
    values << top.values, bottom.values;
    z << top.vectors.row(half - 1).transpose(), bottom.vectors.row(0).transpose();

    std::sort(expected.begin(), expected.end(), std::greater<>());
    const RealVector roots = CheckEigenUpdate<double>(test, values, rho, z, what).values;
    test.ExpectClose(roots, expected, 1e-12 * GetLargest<double>(expected), what);
}

/// Both halves of a second difference have the same values. Clement's matrix has whole numbers.
void
KnownTridiagonalsAreSolved(Test& test)
{
    for (const Index n : {2, 21, 100})
    {
        RealMatrix difference = 2 * RealMatrix::Identity(n, n);
        RealMatrix clement = RealMatrix::Zero(n, n);
        RealVector values(n);
        for (Index i = 1; i <= n; ++i)
        {
            values[i - 1] = 2 - 2 * std::cos(M_PI * i / (n + 1));
        }
        for (Index i = 1; i < n; ++i)
        {
            difference(i, i - 1) = -1;
            clement(i, i - 1) = std::sqrt(i * (n - i));
        }
        CheckTridiagonal(test, difference, values, Text("second difference of ", n));
        CheckTridiagonal(test,
                         clement,
                         RealVector::LinSpaced(n, 1 - n, n - 1),
                         Text("Clement ", n));
    }
}

void
CheckStoredTridiagonal(Test& test, std::filesystem::path path)
{
    std::ifstream file(path);
    Index n = 0;
    file >> n;
    RealMatrix lower = RealMatrix::Zero(n + 1, n + 1);
    for (Index i = 0, row = 0; i < n; ++i)
    {
        file >> row >> lower(i, i) >> lower(i + 1, i);
    }
    std::ifstream answers(path.replace_extension(".eig"));
    answers >> n;
    RealVector expected(n);
    std::for_each(expected.begin(), expected.end(), [&](double& value) { answers >> value; });
    if (test.Expect(file && answers, Text("cannot read ", path)))
    {
        CheckTridiagonal(test, lower, expected, path.stem());
    }
}

void
StCollectionIsSolved(Test& test)
{
    const std::filesystem::path data = std::getenv("DSVD_DATA_DIR");
    for (const auto& entry : std::filesystem::directory_iterator(data / "stcollection"))
    {
        if (entry.path().extension() == ".dat")
        {
            CheckStoredTridiagonal(test, entry.path());
        }
    }
}

void
ComparisonsFailOnNanAndOnNothing(Test& test)
{
    const RealMatrix ones = RealMatrix::Ones(3, 3);
    RealMatrix spoiled = ones;
    spoiled(1, 1) = NAN;
    test.Expect(IsNear(GetDistance(ones, ones), 0, 0), "equal matrices");
    test.Expect(!IsNear(NAN, 0, 1) && !IsNear(0, NAN, 1) && !IsNear(1, 0, INFINITY), "numbers");
    test.Expect(!IsNear(GetDistance(spoiled, ones), 0, 1), "one entry of NaN");
    test.Expect(!IsNear(GetDistance(RealMatrix(), RealMatrix()), 0, 1), "empty matrices");
    test.Expect(!IsNear(GetDistance<double>(ones, ones.topRows(2)), 0, 1), "other shapes");
}

void
MirroredMapsAreRestored(Test& test)
{
    RealMatrix points(4, 2);
    points << -2, -1, 3, -1, 0, 4, -1, -2;
    RealMatrix squared(4, 4);
    for (Index i = 0; i < 4; ++i)
    {
        squared.col(i) = (points.rowwise() - points.row(i)).rowwise().squaredNorm();
    }
    Embedding embedding = EmbedDistances(RealMatrix::Identity(4, 4), squared, 2);
    test.Expect(!embedding.clamped, "clamped in the plane");
    test.Expect(EmbedDistances(RealMatrix::Identity(4, 4), squared, 3).clamped, "filled space");
    for (const char* side : {"as found", "mirrored"})
    {
        const RealMatrix turn = FindRotation(AdjointProduct(points, embedding.points));
        test.ExpectNear((Product<double>(embedding.points, turn.transpose()) - points).norm(),
                        0,
                        1e-13,
                        side);
        embedding.points.col(0) *= -1;
    }
}

Suite g_linalgSuite(
    "dsvd-linalg",
    {
        {"real eigen updates match dense solves", EigenUpdatesMatchDenseSolves<double>},
        {"complex eigen updates match dense solves", EigenUpdatesMatchDenseSolves<Complex>},
        {"real SVD updates match dense solves", SvdUpdatesMatchDenseSolves<double>},
        {"complex SVD updates match dense solves", SvdUpdatesMatchDenseSolves<Complex>},
        {"a ring keeps its repeated values", RingKeepsItsRepeatedValues},
        {"a matrix of rank one has one value", RankOneHasOneValue},
        {"clustered roots stay in their brackets", ClusteredRootsStayInTheirBrackets},
        {"tridiagonal matrices of known values are solved", KnownTridiagonalsAreSolved},
        {"comparisons fail on NaN and on nothing", ComparisonsFailOnNanAndOnNothing},
        {"MDS and Procrustes restore a mirrored map", MirroredMapsAreRestored},
    });

// ns-3 cannot mark a test as skipped. So without its data this suite does not exist, and cannot
// pass.
const auto g_stCollectionSuite =
    std::getenv("DSVD_DATA_DIR")
        ? std::make_unique<Suite>("dsvd-stcollection",
                                  Suite::Tests{{"it is solved to 1e-12", StCollectionIsSolved}})
        : nullptr;

} // namespace

} // namespace ns3::dsvd
