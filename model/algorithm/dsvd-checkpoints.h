// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CHECKPOINTS_H
#define DSVD_CHECKPOINTS_H

#include "ns3/dsvd-handover.h"

#include <vector>

namespace ns3::dsvd
{

/**
 * Copies of a node's rows of U Sigma, which all members take at the same samples. A node that is
 * cut off may be a step ahead of the others or behind them, but it has their last checkpoint. They
 * keep that one until it returns, since it ties the node's old rows to their new basis.
 */
template <class S>
class Checkpoints
{
  public:
    struct Checkpoint
    {
        uint64_t id{0};
        Index samples{0};
        uint32_t awaited{0}; ///< The nodes that left with it, and have not come back
        Matrix<S> rows{};    ///< U Sigma, and then a column of means
    };

    /// Takes the place of the newest, unless a node has left with that.
    void Add(Checkpoint checkpoint);

    /// So many nodes have left.
    void Await(uint32_t nodes);

    /// Drops those that no node will come back with, which with `all` is every one but the newest.
    void Prune(bool all);

    /// This node has lost its place: its rows are set aside, for FindOwn().
    void SetAside();

    /// The newest of the members' checkpoints for which it has rows set aside, and those rows.
    std::pair<std::optional<size_t>, Matrix<S>> FindOwn() const;

    /// The oldest comes first.
    std::vector<Checkpoint>& GetAll()
    {
        return m_all;
    }

    const std::vector<Checkpoint>& GetAll() const
    {
        return m_all;
    }

    void Write(Handover& handover) const;

    /// Takes the members' list, and keeps the rows that it has for it.
    void Read(Handover& handover);

    size_t CountReals() const;

  private:
    std::vector<Checkpoint> m_all;
    std::vector<Checkpoint> m_aside;
};

} // namespace ns3::dsvd

#endif // DSVD_CHECKPOINTS_H
