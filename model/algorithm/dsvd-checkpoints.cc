// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-checkpoints.h"

namespace ns3::dsvd
{

namespace
{

/// A node that has died or rebooted never comes back for its checkpoint, so beyond so many one in
/// the middle goes. The oldest are those of the longest outages.
constexpr size_t MOST_KEPT = 8;

template <class List>
auto
FindId(List& list, uint64_t id)
{
    return std::find_if(list.begin(), list.end(), [id](const auto& each) { return each.id == id; });
}

} // namespace

template <class S>
void
Checkpoints<S>::Add(Checkpoint checkpoint)
{
    m_aside.resize(checkpoint.rows.rows() > 0 ? 0 : m_aside.size());
    m_all.push_back(std::move(checkpoint));
    Prune(false);
    if (m_all.size() > MOST_KEPT)
    {
        m_all.erase(m_all.begin() + MOST_KEPT / 2);
    }
}

template <class S>
void
Checkpoints<S>::Await(uint32_t nodes)
{
    if (!m_all.empty())
    {
        m_all.back().awaited += nodes;
    }
}

template <class S>
void
Checkpoints<S>::Prune(bool all)
{
    for (Checkpoint& each : m_all)
    {
        each.awaited = all ? 0 : each.awaited;
    }
    const auto newest = m_all.end() - (m_all.empty() ? 0 : 1);
    m_all.erase(
        std::remove_if(m_all.begin(), newest, [](const auto& each) { return each.awaited == 0; }),
        newest);
}

template <class S>
void
Checkpoints<S>::SetAside()
{
    for (Checkpoint& each : m_all)
    {
        if (each.rows.rows() > 0)
        {
            m_aside.push_back(each);
            each.rows.resize(0, Eigen::NoChange);
        }
    }
}

template <class S>
std::pair<std::optional<size_t>, Matrix<S>>
Checkpoints<S>::FindOwn() const
{
    for (size_t i = m_all.size(); i-- > 0;)
    {
        if (const auto own = FindId(m_aside, m_all[i].id); own != m_aside.end())
        {
            return {i, own->rows};
        }
    }
    return {};
}

template <class S>
void
Checkpoints<S>::Write(Handover& handover) const
{
    handover.Write(m_all.size());
    for (const Checkpoint& each : m_all)
    {
        handover.Write(each.id, each.samples, each.awaited, each.rows.cols());
    }
}

template <class S>
void
Checkpoints<S>::Read(Handover& handover)
{
    size_t count = 0;
    handover.Read(count);
    const std::vector<Checkpoint> before = std::exchange(m_all, std::vector<Checkpoint>(count));
    for (Checkpoint& each : m_all)
    {
        Index columns = 0;
        handover.Read(each.id, each.samples, each.awaited, columns);
        const auto own = FindId(before, each.id);
        each.rows = own != before.end() ? own->rows : Matrix<S>(0, columns);
    }
}

template <class S>
size_t
Checkpoints<S>::CountReals() const
{
    size_t reals = 0;
    for (const auto* list : {&m_all, &m_aside})
    {
        for (const Checkpoint& each : *list)
        {
            reals += Network::CountReals(each.rows);
        }
    }
    return reals;
}

template class Checkpoints<double>;
template class Checkpoints<Complex>;

} // namespace ns3::dsvd
