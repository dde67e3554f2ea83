// SPDX-License-Identifier: GPL-2.0-only

// A protocol with no rounds: at random times, two neighbours both move to their mean.
//   ./dsvd consensus --load=examples/plugins/dsvd-pairwise.cc --consensus=Pairwise

#include "ns3/dsvd-async-gossip.h"

using namespace ns3;
using namespace ns3::dsvd;

class Pairwise : public AsyncGossip
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = WithCallAttributes(
            TypeId("Pairwise").SetParent<AsyncGossip>().AddConstructor<Pairwise>());
        return tid;
    }

    void Reset(const Reals& own) override
    {
        m_x = own;
    }

    Reals Call(NodeIndex /* callee */) override
    {
        return m_x;
    }

    /// It replies with what it took, not with the mean: the caller's value may change meanwhile,
    /// and this way the two still add up to the same.
    Reals Answer(NodeIndex /* caller */, const Reals& message) override
    {
        Reals taken(m_x.size());
        for (size_t i = 0; i < m_x.size(); ++i)
        {
            taken[i] = (message[i] - m_x[i]) / 2;
        }
        GetLink().Quantize(taken); // As the frame will round it
        Add(taken, 1);
        return taken;
    }

    void TakeAnswer(NodeIndex /* callee */, const Reals& reply) override
    {
        Add(reply, -1);
    }

    Reals GetEstimate() const override
    {
        Reals sum = m_x;
        for (double& value : sum)
        {
            value *= GetMembers();
        }
        return sum;
    }

  private:
    void Add(const Reals& change, double sign)
    {
        for (size_t i = 0; i < m_x.size(); ++i)
        {
            m_x[i] += sign * change[i];
        }
    }

    Reals m_x;
};

NS_OBJECT_ENSURE_REGISTERED(Pairwise);
