// SPDX-License-Identifier: GPL-2.0-only

// A protocol from outside the module: averaging with one weight, from the largest degree.
//   ./dsvd consensus --load=examples/plugins/dsvd-lazy-average.cc --consensus=LazyAverage

#include "ns3/dsvd-gossip.h"

using namespace ns3;
using namespace ns3::dsvd;

class LazyAverage : public Gossip
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = WithRoundAttributes(
            TypeId("LazyAverage").SetParent<Gossip>().AddConstructor<LazyAverage>());
        return tid;
    }

    Needs GetNeeds() const override
    {
        Needs needs;
        needs.twoWayLinks = true;
        needs.reliableRounds = true;
        needs.degrees = true;
        return needs;
    }

    void Reset(const Reals& own) override
    {
        m_x = m_next = own;
    }

    void Emit(uint32_t /* round */, Reals& message) override
    {
        message = m_x;
    }

    void Absorb(size_t /* sender */, const Reals& message) override
    {
        for (size_t i = 0; i < m_x.size(); ++i)
        {
            m_next[i] += (message[i] - m_x[i]) / (1 + GetCommissioning().maxDegree);
        }
    }

    void Update(uint32_t /* round */) override
    {
        m_x = m_next;
    }

    Reals GetEstimate() const override
    {
        return MeanToSum(m_x);
    }

  private:
    Reals m_x;
    Reals m_next;
};

NS_OBJECT_ENSURE_REGISTERED(LazyAverage);
