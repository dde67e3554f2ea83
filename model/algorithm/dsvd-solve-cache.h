// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SOLVE_CACHE_H
#define DSVD_SOLVE_CACHE_H

#include "ns3/dsvd-matrix.h"
#include "ns3/dsvd-work.h"

#include <array>
#include <cstring>
#include <memory>
#include <utility>
#include <vector>

namespace ns3::dsvd
{

/**
 * Lets the nodes of one run share a local solve when they hold the same input, bit for bit. That
 * saves wall time and changes no result: nodes whose inputs differ at all solve for themselves.
 */
class SolveCache
{
  public:
    /**
     * solve(arguments...), computed at most once for recent equal arguments. A plain function can
     * depend on nothing else. Arguments are numbers, Eigen matrices, or shared pointers to
     * constant objects, such as earlier results of this function.
     */
    template <class Result, class... Parameters, class... Arguments>
    std::shared_ptr<const Result> Get(Result (*solve)(Parameters...), const Arguments&... arguments)
    {
        for (size_t age = 0; age < m_entries.size(); ++age)
        {
            const Entry& entry = m_entries[(m_newest - age) % m_entries.size()];
            size_t at = 0;
            auto matches = [&](const void* bytes, size_t size) {
                at += size;
                return at <= entry.key.size() &&
                       (size == 0 || std::memcmp(&entry.key[at - size], bytes, size) == 0);
            };
            if (matches(&solve, sizeof solve) && (ForBytes(arguments, matches) && ...))
            {
                CountWork(entry.work); // On a mote it would have been done
                return std::static_pointer_cast<const Result>(entry.result);
            }
        }
        const Work before = std::exchange(g_processor.work, {});
        auto result = std::make_shared<const Result>(solve(arguments...));
        Entry& entry = m_entries[++m_newest % m_entries.size()];
        entry.work = g_processor.work;
        CountWork(before);
        entry.key.clear();
        entry.pinned.clear();
        auto append = [&](const void* bytes, size_t size) {
            const auto* begin = static_cast<const char*>(bytes);
            entry.key.insert(entry.key.end(), begin, begin + size);
            return true;
        };
        append(&solve, sizeof solve);
        (ForBytes(arguments, append), ...);
        (Pin(arguments, entry), ...);
        entry.result = result;
        return result;
    }

  private:
    struct Entry
    {
        std::vector<char> key;
        Work work;
        std::shared_ptr<const void> result;
        std::vector<std::shared_ptr<const void>>
            pinned; ///< So that no address in the key is reused
    };

    template <class T, class Visitor>
    static bool ForBytes(const T& argument, Visitor& visit)
    {
        if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T> || IS_COMPLEX<T>)
        {
            return visit(&argument, sizeof argument);
        }
        else
        {
            static_assert(std::is_base_of_v<Eigen::PlainObjectBase<T>, T>,
                          "evaluate an Eigen expression before sharing a solve on it");
            const std::array<Index, 2> shape{argument.rows(), argument.cols()};
            return visit(shape.data(), sizeof shape) &&
                   visit(argument.data(), argument.size() * sizeof(typename T::Scalar));
        }
    }

    template <class T, class Visitor>
    static bool ForBytes(const std::shared_ptr<const T>& argument, Visitor& visit)
    {
        const void* address = argument.get();
        return visit(&address, sizeof address);
    }

    template <class T>
    static void Pin(const T&, Entry&)
    {
    }

    template <class T>
    static void Pin(const std::shared_ptr<const T>& argument, Entry& entry)
    {
        entry.pinned.push_back(argument);
    }

    std::array<Entry, 8> m_entries; ///< Nodes are never more than a phase apart
    size_t m_newest{0};
};

} // namespace ns3::dsvd

#endif // DSVD_SOLVE_CACHE_H
