// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-soon-scheduler.h"

#include "ns3/dsvd-type-names.h"

#include <algorithm>
#include <iterator>

namespace ns3::dsvd
{

namespace
{

using Events = std::vector<Scheduler::Event>;

constexpr size_t MOST_SOON = 32;

/// An event goes among the soon ones if it is no later than the one at this place of the heap.
constexpr size_t HORIZON_PLACE = 3;

/// With no branch, since its outcome cannot be predicted.
constexpr auto IS_LATER = [](const Scheduler::Event& a, const Scheduler::Event& b) {
    return a.key.m_ts + (a.key.m_uid > b.key.m_uid ? 1 : 0) > b.key.m_ts;
};

void
PushEvent(Events& heap, const Scheduler::Event& event)
{
    heap.push_back(event);
    std::push_heap(heap.begin(), heap.end(), IS_LATER);
}

Scheduler::Event
PopEvent(Events& heap)
{
    // As std::pop_heap, which picks each child by a branch
    const Scheduler::Event first = heap.front();
    const size_t last = heap.size() - 1;
    size_t hole = 0;
    for (size_t child = 1; child < last; child = 2 * hole + 1)
    {
        child += static_cast<size_t>(IS_LATER(heap[child], heap[child + 1]));
        heap[hole] = heap[child];
        hole = child;
    }
    heap[hole] = heap[last];
    std::push_heap(heap.begin(), heap.begin() + static_cast<ptrdiff_t>(hole + 1), IS_LATER);
    heap.pop_back();
    return first;
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(SoonScheduler);

TypeId
SoonScheduler::GetTypeId()
{
    static TypeId tid = MakeTypeId<SoonScheduler, Scheduler>("SoonScheduler");
    return tid;
}

void
SoonScheduler::Insert(const Event& event)
{
    if (m_soon.size() == MOST_SOON)
    {
        PushEvent(m_rest, m_soon.front());
        m_soon.erase(m_soon.begin());
    }
    if (m_rest.size() > HORIZON_PLACE && IS_LATER(event, m_rest[HORIZON_PLACE]))
    {
        PushEvent(m_rest, event);
        return;
    }
    m_soon.push_back(event);
    auto place = m_soon.end() - 1;
    for (; place != m_soon.begin() && place[-1] < event; --place)
    {
        *place = place[-1];
    }
    *place = event;
}

bool
SoonScheduler::IsEmpty() const
{
    return m_soon.empty() && m_rest.empty();
}

bool
SoonScheduler::IsNextSoon() const
{
    return m_rest.empty() || (!m_soon.empty() && m_soon.back() < m_rest.front());
}

Scheduler::Event
SoonScheduler::PeekNext() const
{
    return IsNextSoon() ? m_soon.back() : m_rest.front();
}

Scheduler::Event
SoonScheduler::RemoveNext()
{
    if (!IsNextSoon())
    {
        const Event next = PopEvent(m_rest);
        DropRemoved();
        return next;
    }
    const Event next = m_soon.back();
    m_soon.pop_back();
    return next;
}

void
SoonScheduler::Remove(const Event& event)
{
    const auto found = std::find_if(m_soon.begin(), m_soon.end(), [&](const Event& each) {
        return each.key.m_uid == event.key.m_uid;
    });
    if (found != m_soon.end())
    {
        m_soon.erase(found);
        return;
    }
    PushEvent(m_removed, event);
    DropRemoved();
}

/// Sees to it that the first of the rest is to come, and that at least half of them are.
void
SoonScheduler::DropRemoved()
{
    while (!m_removed.empty() && m_removed.front().key.m_uid == m_rest.front().key.m_uid)
    {
        PopEvent(m_removed);
        PopEvent(m_rest);
    }
    if (2 * m_removed.size() > m_rest.size())
    {
        std::sort(m_rest.begin(), m_rest.end());
        std::sort(m_removed.begin(), m_removed.end());
        Events kept; // Sorted, and so a heap
        std::set_difference(m_rest.begin(),
                            m_rest.end(),
                            m_removed.begin(),
                            m_removed.end(),
                            std::back_inserter(kept));
        m_rest = std::move(kept);
        m_removed.clear();
    }
}

} // namespace ns3::dsvd
