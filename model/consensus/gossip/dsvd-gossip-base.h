// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_GOSSIP_BASE_H
#define DSVD_GOSSIP_BASE_H

#include "ns3/dsvd-agreement.h"
#include "ns3/dsvd-consensus.h"

#include <memory>

namespace ns3::dsvd
{

/// What gossip with rounds and without have in common: the nodes agree on each step's result.
class GossipBase : public Consensus
{
  protected:
    size_t GetStepSize(Operation operation) const override;
    void DoStart() override;
    void DoStop() override;
    bool Receive(const Frame& frame) final;
    void TakeTurn() final;

    /// Starts an Agreement on this estimate. Nodes that it finds lost have left when `done` comes.
    void Agree(const Reals& estimate, bool together, double tolerance, Agreement::Done done);

    /// Takes a frame from the node at this place in Commissioning::senders. The agreement gets its
    /// own frames after this. Returns false if the frame was of no use.
    virtual bool ReceiveFrom(size_t sender, const Frame& frame) = 0;

    /// A turn that the agreement did not need.
    virtual void TakeFreeTurn();

  private:
    std::unique_ptr<Agreement> m_agreement;
};

} // namespace ns3::dsvd

#endif // DSVD_GOSSIP_BASE_H
