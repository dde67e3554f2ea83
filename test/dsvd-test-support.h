// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TEST_SUPPORT_H
#define DSVD_TEST_SUPPORT_H

#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-helper.h"
#include "ns3/dsvd-streams.h"
#include "ns3/dsvd-synthetic.h"
#include "ns3/simulator.h"
#include "ns3/test.h"

#include <functional>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/// The largest size of an entry. It is NaN if any entry is, or if there is none.
template <class S>
double
GetLargest(const Matrix<S>& a)
{
    return a.size() > 0 && a.allFinite() ? a.cwiseAbs().maxCoeff() : NAN;
}

/// The largest difference between entries. It is NaN unless both have one shape, and some entries.
template <class S>
double
GetDistance(const Matrix<S>& a, const Matrix<S>& b)
{
    return a.rows() == b.rows() && a.cols() == b.cols() ? GetLargest<S>(a - b) : NAN;
}

template <class S>
double
GetDistanceFromOrthonormal(const Matrix<S>& q)
{
    return GetDistance<S>(AdjointProduct(q, q), Matrix<S>::Identity(q.cols(), q.cols()));
}

/// U diag(values) V^H; empty if their shapes do not fit.
template <class S>
Matrix<S>
Compose(const Matrix<S>& u, const RealVector& values, const Matrix<S>& v)
{
    return u.cols() == values.size() && v.cols() == values.size()
               ? Product<S>(u * values.asDiagonal(), v.adjoint())
               : Matrix<S>();
}

/// False for NaN, which ns-3's own comparison lets pass.
inline bool
IsNear(double value, double expected, double tolerance)
{
    return std::isfinite(tolerance) && std::abs(value - expected) <= tolerance;
}

/// A test case whose body is a function. It fails if that throws, or expects nothing.
class Test : public TestCase
{
  public:
    using Body = std::function<void(Test&)>;

    Test(const std::string& name, Body body)
        : TestCase(name),
          m_body(std::move(body))
    {
    }

    bool Expect(bool holds, const std::string& what)
    {
        ++m_expectations;
        NS_TEST_EXPECT_MSG_EQ(holds, true, what);
        return holds;
    }

    bool ExpectNear(double value, double expected, double tolerance, const std::string& what)
    {
        const bool near = IsNear(value, expected, tolerance);
        return Expect(near,
                      near ? what
                           : Text(what,
                                  ": ",
                                  value,
                                  " is ",
                                  value - expected,
                                  " off, not within ",
                                  tolerance));
    }

    /// Each entry is within the tolerance of the expected one.
    template <class S = double>
    bool ExpectClose(const std::common_type_t<Matrix<S>>& value,
                     const std::common_type_t<Matrix<S>>& expected,
                     double tolerance,
                     const std::string& what)
    {
        return ExpectNear(GetDistance<S>(value, expected), 0, tolerance, what);
    }

    bool ExpectStatus(const dsvd::Result& result, Status status, const std::string& what)
    {
        return Expect(result.status == status,
                      Text(what,
                           " is ",
                           dsvd::GetName(result.status),
                           ": ",
                           result.warnings.empty() ? "" : result.warnings.front()));
    }

    /// The call throws an InputError that has these words.
    void ExpectRefusal(const std::function<void()>& call, const std::string& words)
    {
        std::string message = "no refusal";
        try
        {
            call();
        }
        catch (const InputError& error)
        {
            message = error.what();
        }
        Expect(message.find(words) != std::string::npos, message);
    }

  private:
    void DoRun() override
    {
        try
        {
            m_body(*this);
        }
        catch (const std::exception& error)
        {
            Expect(false, error.what());
        }
        Simulator::Destroy();
        Expect(m_expectations > 0, "the test checked nothing");
    }

    Body m_body;
    size_t m_expectations{0};
};

/// A suite of such tests, each under the name of what it promises.
class Suite : public TestSuite
{
  public:
    using Tests = std::vector<std::pair<std::string, Test::Body>>;

    Suite(const std::string& name, const Tests& tests)
        : TestSuite(name, Type::UNIT)
    {
        for (const auto& [promise, body] : tests)
        {
            AddTestCase(new Test(promise, body));
        }
    }
};

/// Runs the applications to their end, and leaves the simulator ready for another run.
inline Result
Finish(const ApplicationContainer& applications)
{
    DsvdHelper::AssignStreams(applications, APPLICATION_STREAM);
    Simulator::Run();
    Result result = Gather(applications);
    Simulator::Destroy();
    return result;
}

inline bool
WarnsOf(const Result& result, const std::string& words)
{
    return std::any_of(
        result.warnings.begin(),
        result.warnings.end(),
        [&](const std::string& warning) { return warning.find(words) != std::string::npos; });
}

/// Seeded Gaussian matrices.
class Draws
{
  public:
    explicit Draws(int64_t seed)
        : m_random(MakeRandom<NormalRandomVariable>(DATA_STREAM + 1000 * seed))
    {
    }

    template <class S>
    Matrix<S> Normal(Index rows, Index columns)
    {
        Matrix<S> drawn(rows, columns);
        std::generate_n(reinterpret_cast<double*>(drawn.data()),
                        drawn.size() * (IS_COMPLEX<S> ? 2 : 1),
                        [&] { return m_random->GetValue(); });
        return drawn;
    }

    /// With random vectors for these singular values.
    template <class S>
    Matrix<S> WithValues(Index rows, Index columns, const std::vector<double>& values)
    {
        const auto rank = static_cast<Index>(values.size());
        const Matrix<S> u = Orthonormalize(Normal<S>(rows, rank));
        return Compose<S>(u,
                          RealVector::Map(values.data(), rank),
                          Orthonormalize(Normal<S>(columns, rank)));
    }

  private:
    Ptr<NormalRandomVariable> m_random;
};

/// Nine nodes on a grid, and a helper that holds data whose singular values are 10, 2.5, ...
struct SmallGrid
{
    explicit SmallGrid(Index samples = 12)
    {
        nodes.Create(topology.GetNodeCount());
        helper.SetData(MakeSyntheticData({9, samples}));
    }

    Topology topology{MakeTopology({"grid", 9})};
    NodeContainer nodes;
    DsvdHelper helper;
};

inline void
ExpectRightValues(Test& test, const Result& result)
{
    test.ExpectStatus(result, Status::OK, "the run");
    test.ExpectNear(result.sigma.size() > 1 ? result.sigma[1] : 0,
                    2.5,
                    1e-8,
                    "the second singular value");
}

} // namespace ns3::dsvd

#endif // DSVD_TEST_SUPPORT_H
