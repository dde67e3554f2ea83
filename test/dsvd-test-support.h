// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TEST_SUPPORT_H
#define DSVD_TEST_SUPPORT_H

#include "ns3/dsvd-helper.h"
#include "ns3/dsvd-synthetic.h"
#include "ns3/simulator.h"
#include "ns3/test.h"

#include <functional>
#include <string>

namespace ns3::dsvd
{

/// A test case whose body is a function, which reports through Expect().
class Promise : public TestCase
{
  public:
    Promise(const std::string& name, std::function<void(Promise&)> body)
        : TestCase(name),
          m_body(std::move(body))
    {
    }

    void Expect(bool holds, const std::string& what)
    {
        NS_TEST_EXPECT_MSG_EQ(holds, true, what);
    }

    void ExpectNear(double value, double expected, double tolerance, const std::string& what)
    {
        NS_TEST_EXPECT_MSG_EQ_TOL(value, expected, tolerance, what);
    }

  private:
    void DoRun() override
    {
        m_body(*this);
        Simulator::Destroy();
    }

    std::function<void(Promise&)> m_body;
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
ExpectRightValues(Promise& test, const Result& result)
{
    test.Expect(result.status == Status::OK,
                result.warnings.empty() ? "" : result.warnings.front());
    test.ExpectNear(result.sigma.size() > 1 ? result.sigma[1] : 0,
                    2.5,
                    1e-8,
                    "the second singular value");
}

} // namespace ns3::dsvd

#endif // DSVD_TEST_SUPPORT_H
