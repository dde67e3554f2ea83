// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_NETWORK_H
#define DSVD_NETWORK_H

#include "ns3/dsvd-arithmetic.h"
#include "ns3/dsvd-matrix.h"
#include "ns3/dsvd-operation.h"
#include "ns3/dsvd-solve-cache.h"
#include "ns3/dsvd-task.h"

#include <algorithm>
#include <stdexcept>

namespace ns3::dsvd
{

/**
 * Thrown by a co_await on the network, at every survivor and for the same call, when nodes were
 * lost or admitted, or the tree changed during a pass. At a node that is admitted it is thrown by
 * whatever the algorithm awaits, a sample too. One that does not catch it leaves the run
 * incomplete.
 */
class MembershipChanged : public std::runtime_error
{
  public:
    MembershipChanged()
        : std::runtime_error("nodes were lost, and this algorithm cannot go on without them")
    {
    }
};

/**
 * The network, as an algorithm on one node sees it. Every node must make the same calls in the
 * same order, with vectors of the same length: so branch only on sums, and only if IsAgreed().
 */
class Network
{
  public:
    virtual ~Network() = default;

    /// Awaits the sum over all nodes of a real or complex vector or matrix.
    template <class Derived>
    auto Sum(const Eigen::MatrixBase<Derived>& term)
    {
        return SumAwaiter<typename Derived::PlainObject>(*this, Operation::SUM, term);
    }

    /// The same for a temporary vector, whose memory then holds the sum.
    template <class S>
    auto Sum(Column<S>&& term)
    {
        return SumAwaiter<Column<S>>(*this, Operation::SUM, std::move(term));
    }

    /// Awaits the sum over all nodes of one number.
    auto Sum(double term)
    {
        return SumAwaiter<double>(*this, Operation::SUM, term);
    }

    auto Sum(Complex term)
    {
        return SumAwaiter<Complex>(*this, Operation::SUM, term);
    }

    /// Broadcasts a vector or matrix, and awaits a std::map of each neighbour's, by its index.
    template <class Derived>
    auto Exchange(const Eigen::MatrixBase<Derived>& own)
    {
        return MapAwaiter<typename Derived::PlainObject>(*this, Operation::EXCHANGE, own);
    }

    /// Sends a vector or matrix to the sink. The sink awaits a std::map of all; others, an empty
    /// one.
    template <class Derived>
    auto Collect(const Eigen::MatrixBase<Derived>& own)
    {
        return MapAwaiter<typename Derived::PlainObject>(*this, Operation::COLLECT, own);
    }

    /**
     * Collect() for a code: one or more whole numbers below 65,536, which take two bytes each at
     * any precision. Codes may differ in length. The sink awaits all of them end to end, in any
     * order, so each must say whose it is and where it ends. It needs the tree.
     */
    auto CollectCodes(const RealVector& code)
    {
        return CodesAwaiter(*this, Operation::COLLECT, code, SIZE_MAX, true);
    }

    /// Exchange() with no repeats: the map has only the neighbours whose frames arrived.
    template <class Derived>
    auto TryExchange(const Eigen::MatrixBase<Derived>& own)
    {
        return MapAwaiter<typename Derived::PlainObject>(*this, Operation::TRY_EXCHANGE, own);
    }

    /**
     * Begins a pass over the tree, and awaits a std::map of each child's Column<S>. Every node must
     * then call SendToParent(), ReceiveFromParent() and SendToChildren(), in that order and with no
     * other operation in between. The vectors may have any lengths.
     *
     * A pass ends at all survivors or at none. If the tree changes on the way, one of the four
     * calls throws MembershipChanged at each. So change the node's state only after the last.
     */
    template <class S>
    auto ReceiveFromChildren()
    {
        return ChildrenAwaiter<S>(*this, Operation::FROM_CHILDREN, RealVector());
    }

    /// The same, for a pass in which every vector is a code, as in CollectCodes().
    auto ReceiveCodes()
    {
        return ChildrenAwaiter<double>(*this,
                                       Operation::FROM_CHILDREN,
                                       RealVector(),
                                       SIZE_MAX,
                                       true);
    }

    /// The root's vector goes nowhere.
    template <class Derived>
    auto SendToParent(const Eigen::MatrixBase<Derived>& own)
    {
        return SendAwaiter<typename Derived::PlainObject>(*this, Operation::TO_PARENT, own);
    }

    /// Awaits the column that the parent sent to this node; at the root, an empty one.
    template <class S>
    auto ReceiveFromParent()
    {
        return ParentAwaiter<S>(*this, Operation::FROM_PARENT, RealVector());
    }

    /// A child that the map lacks gets an empty vector.
    template <class S>
    auto SendToChildren(const std::map<NodeIndex, Column<S>>& byChild)
    {
        std::vector<double> flat;
        size_t scalars = 0;
        for (const auto& [child, values] : byChild)
        {
            const auto* reals = reinterpret_cast<const double*>(values.data());
            flat.insert(flat.end(),
                        {static_cast<double>(child), static_cast<double>(CountReals(values))});
            flat.insert(flat.end(), reals, reals + CountReals(values));
            scalars += values.size();
        }
        return SendAwaiter<RealVector>(
            *this,
            Operation::TO_CHILDREN,
            RealVector::Map(flat.data(), static_cast<Index>(flat.size())),
            scalars);
    }

    /// Awaits a new tree with this member at its root, which takes a phase. Every node must name
    /// the same one.
    auto MoveRoot(NodeIndex node)
    {
        WantRoot(node);
        return Sum(RealVector());
    }

    /// The tree's root, as of the last Collect() or call of a pass. It changes only with the
    /// members, or by MoveRoot().
    NodeIndex GetSink() const
    {
        return GetOutcome().sink;
    }

    /// The node that is wired to a computer, and is the sink whenever it can be; or NO_NODE.
    virtual NodeIndex GetGateway() const = 0;

    /// A shared pointer to solve(arguments...). Use it for costly work on sums: see SolveCache.
    template <class Result, class... Parameters, class... Arguments>
    std::shared_ptr<const Result> Solve(Result (*solve)(Parameters...),
                                        const Arguments&... arguments)
    {
        if (SolveCache* cache = GetSolveCache())
        {
            return cache->Get(solve, arguments...);
        }
        return std::make_shared<const Result>(solve(arguments...));
    }

    /// Whether every node receives the same bits from a sum.
    virtual bool IsAgreed() const = 0;

    virtual NodeIndex GetIndex() const = 0;

    /// N, the nodes at the start.
    virtual uint32_t GetNodeCount() const = 0;

    /// The nodes that still take part.
    virtual uint32_t GetMemberCount() const = 0;

    /// Whether the members have changed since the start.
    virtual bool HasChanged() const = 0;

    /// Whether a node that has left may come back into the running algorithm, as its traits allow.
    virtual bool Admits() const = 0;

    /// After MembershipChanged: how many of the members were outside before it.
    uint32_t CountJoined() const
    {
        return GetOutcome().joined;
    }

    /// After MembershipChanged: whether this node is one of those. It has then taken as many
    /// samples as the others, and must make the calls that they make next.
    virtual bool WasOutside() const = 0;

    /// Awaits the members' indices. After each change, the first call takes a sum for each node.
    virtual Task<std::vector<Index>> ListMembers() = 0;

    /// A number from this node's own random stream, uniform on [0, 1).
    virtual double DrawUniform() = 0;

    /// Declares how many real numbers the algorithm now keeps on this node. The peak is reported.
    virtual void NoteStorage(size_t reals) = 0;

    /// Declares real numbers that it keeps from now on, on top of those that NoteStorage() is told.
    virtual void NoteReserve(size_t reals) = 0;

    /// Declares arithmetic that the algorithm has done itself. The module's kernels count their
    /// own.
    static void NoteWork(const Work& work)
    {
        CountWork(work);
    }

    /// NoteStorage() with the sizes of these matrices.
    template <class... Matrices>
    void NoteKept(const Matrices&... kept)
    {
        NoteStorage(CountReals(kept...));
    }

    /// The real numbers in these matrices and scalars.
    template <class... Matrices>
    static size_t CountReals(const Matrices&... values)
    {
        return (CountRealsOf(values) + ...);
    }

  protected:
    /// Starts an operation on `reals` doubles that hold `scalars` numbers, then resumes `caller`.
    virtual void Begin(Operation operation,
                       const double* values,
                       size_t reals,
                       size_t scalars,
                       std::coroutine_handle<> caller) = 0;

    /// See Transport::WantRoot().
    virtual void WantRoot(NodeIndex /* node */)
    {
    }

    /// How the last operation ended.
    virtual const Outcome& GetOutcome() const = 0;

    /// Null if solves are not shared.
    virtual SolveCache* GetSolveCache() = 0;

    /// Whether the values of the operation that has begun are a code.
    bool IsCoded() const
    {
        return m_isCoded;
    }

  private:
    bool m_isCoded{false};

    template <class T>
    static constexpr bool IS_SCALAR = std::is_same_v<T, double> || IS_COMPLEX<T>;

    template <class T>
    static size_t CountScalars(const T& value)
    {
        if constexpr (IS_SCALAR<T>)
        {
            return 1;
        }
        else
        {
            return value.size();
        }
    }

    template <class T>
    static size_t CountRealsOf(const T& value)
    {
        if constexpr (IS_SCALAR<T>)
        {
            return IS_COMPLEX<T> ? 2 : 1;
        }
        else
        {
            return value.size() * CountRealsOf(typename T::Scalar{});
        }
    }

    template <class T>
    static double* GetReals(T& value)
    {
        if constexpr (IS_SCALAR<T>)
        {
            return reinterpret_cast<double*>(&value);
        }
        else
        {
            return reinterpret_cast<double*>(value.data());
        }
    }

    template <class T>
    class [[nodiscard]] Awaiter
    {
      public:
        template <class Term>
        Awaiter(Network& network,
                Operation operation,
                Term&& term,
                size_t scalars = SIZE_MAX,
                bool isCoded = false)
            : m_value(std::forward<Term>(term)),
              m_network(network),
              m_operation(operation),
              m_scalars(std::min(scalars, CountScalars(m_value))),
              m_isCoded(isCoded)
        {
        }

        bool await_ready() const noexcept
        {
            return false;
        }

        void await_suspend(std::coroutine_handle<> caller)
        {
            if (m_operation != Operation::TO_CHILDREN) // Which has lengths among its values
            {
                Keep(m_value);
            }
            if (m_operation <= Operation::FROM_CHILDREN) // The rest of a pass is as its first call
            {
                m_network.m_isCoded = m_isCoded;
            }
            m_network.Begin(m_operation, GetReals(m_value), CountReals(m_value), m_scalars, caller);
        }

      protected:
        const Outcome& GetResult() const
        {
            const Outcome& outcome = m_network.GetOutcome();
            if (outcome.membershipChanged)
            {
                throw MembershipChanged();
            }
            return outcome;
        }

        T m_value;

      private:
        Network& m_network;
        Operation m_operation;
        size_t m_scalars;
        bool m_isCoded;
    };

    template <class T>
    struct [[nodiscard]] SumAwaiter : Awaiter<T>
    {
        using Awaiter<T>::Awaiter;

        T await_resume()
        {
            const Reals& total = this->GetResult().total;
            std::copy(total.begin(), total.end(), GetReals(this->m_value));
            Keep(this->m_value);
            return std::move(this->m_value);
        }
    };

    template <class T>
    struct [[nodiscard]] MapAwaiter : Awaiter<T>
    {
        using Awaiter<T>::Awaiter;

        std::map<NodeIndex, T> await_resume()
        {
            std::map<NodeIndex, T> received;
            for (const auto& [node, values] : this->GetResult().byNode)
            {
                std::copy(values.begin(), values.end(), GetReals(this->m_value));
                received.emplace_hint(received.end(), node, this->m_value);
            }
            return received;
        }
    };

    struct [[nodiscard]] CodesAwaiter : Awaiter<RealVector>
    {
        using Awaiter<RealVector>::Awaiter;

        RealVector await_resume()
        {
            Reals all;
            for (const auto& [node, words] : GetResult().byNode)
            {
                all.insert(all.end(), words.begin(), words.end());
            }
            return RealVector::Map(all.data(), static_cast<Index>(all.size()));
        }
    };

    template <class S>
    static Column<S> ToColumn(const Reals& values)
    {
        Column<S> column(values.size() / CountRealsOf(S{}));
        std::copy_n(values.begin(), CountReals(column), GetReals(column));
        return column;
    }

    template <class T>
    struct [[nodiscard]] SendAwaiter : Awaiter<T>
    {
        using Awaiter<T>::Awaiter;

        void await_resume()
        {
            this->GetResult();
        }
    };

    template <class S>
    struct [[nodiscard]] ParentAwaiter : Awaiter<RealVector>
    {
        using Awaiter<RealVector>::Awaiter;

        Column<S> await_resume()
        {
            return ToColumn<S>(this->GetResult().total);
        }
    };

    template <class S>
    struct [[nodiscard]] ChildrenAwaiter : Awaiter<RealVector>
    {
        using Awaiter<RealVector>::Awaiter;

        std::map<NodeIndex, Column<S>> await_resume()
        {
            std::map<NodeIndex, Column<S>> received;
            for (const auto& [child, values] : this->GetResult().byNode)
            {
                received.emplace_hint(received.end(), child, ToColumn<S>(values));
            }
            return received;
        }
    };
};

} // namespace ns3::dsvd

#endif // DSVD_NETWORK_H
