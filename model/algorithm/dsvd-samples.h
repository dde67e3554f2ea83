// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SAMPLES_H
#define DSVD_SAMPLES_H

#include "ns3/dsvd-estimate.h"
#include "ns3/dsvd-network.h"
#include "ns3/dsvd-past.h"
#include "ns3/dsvd-task.h"

#include <array>
#include <tuple>

namespace ns3::dsvd
{

/**
 * A node's own samples, one column of its Rows at a time. Here all are there from the start, which
 * suits an algorithm that awaits another on data it computed. The Application's arrive over time.
 */
class Samples
{
  public:
    /// The rows must outlive this object.
    explicit Samples(const Rows& rows)
        : m_rows(&rows)
    {
    }

    virtual ~Samples() = default;

    /// Awaits the next sample: true once it is there, false if the stream has ended.
    auto Next()
    {
        return Awaiter{*this};
    }

    /// The node's entries of the newest sample of R or X, or of the one `age` samples before it.
    template <class S>
    auto X(Index age = 0) const
    {
        return GetRows<S>(0).col(GetColumn(age));
    }

    /// The same of Y.
    template <class S>
    auto Y(Index age = 0) const
    {
        return GetRows<S>(1).col(GetColumn(age));
    }

    /// The node's rows of R or X, as far as they have arrived. What it has not sensed is NaN.
    template <class S>
    auto AllX() const
    {
        return All<S>(0);
    }

    template <class S>
    auto AllY() const
    {
        return All<S>(1);
    }

    /// Side 0 is R or X, and side 1 is Y.
    template <class S>
    auto All(size_t side) const
    {
        return GetRows<S>(side).leftCols(m_taken);
    }

    /// Whether this entry of X(age) is no reading, but stands in for one.
    bool IsGap(Index row, Index age = 0) const
    {
        return m_rows->gaps.size() > 0 && m_rows->gaps(row, GetColumn(age));
    }

    /// Puts another value in an entry of the newest sample, which X() and AllX() then show.
    template <class S>
    void Amend(Index row, S value)
    {
        GetAmended<S>(0)(row, GetColumn(0)) = value;
    }

    /// The same for whole samples, from the one with this index on.
    template <class S>
    void AmendPast(Index from, const Matrix<S>& values)
    {
        GetAmended<S>(0).middleCols(from, values.cols()) = values;
    }

    /// Tells the scoring, and no node, how a past was estimated.
    virtual void Note(const PastNote& /* note */)
    {
    }

    /// Starts the node's journal. It is published at once, so that it outlasts a death or a reboot.
    std::shared_ptr<Journal> OpenJournal()
    {
        Estimate* estimate = GetPublished();
        m_journal = estimate && estimate->journal ? std::make_shared<Journal>(*estimate->journal)
                                                  : std::make_shared<Journal>();
        if (estimate)
        {
            estimate->journal = m_journal;
        }
        return m_journal;
    }

    /// For Estimate::journal. Null unless it was opened.
    std::shared_ptr<const Journal> GetJournal() const
    {
        return m_journal;
    }

    /// Samples taken so far.
    Index GetTaken() const
    {
        return m_taken;
    }

    /// Whether the last one has been taken.
    bool HasEnded() const
    {
        return m_taken == m_rows->x.GetColumns();
    }

    /// The index of the first sample that came after the node had booted.
    Index GetFirstSensed() const
    {
        return m_firstSensed;
    }

    bool IsComplex() const
    {
        return m_rows->x.IsComplex();
    }

    /// Which rows of the whole matrix this node holds.
    const std::vector<Index>& GetSensors() const
    {
        return m_rows->sensors;
    }

    /// Rows of the whole matrix.
    Index GetSensorCount() const
    {
        return m_rows->sensorCount;
    }

    /// The node that holds each of those; null if node i holds row i.
    const std::vector<NodeIndex>* GetOwners() const
    {
        return m_rows->owners.get();
    }

    /// Shows the estimate so far, for traces and for a run that is stopped early. A node that
    /// `listens` has no rows in it.
    template <class Sigma, class U>
    void Publish(const Eigen::MatrixBase<Sigma>& sigma,
                 const Eigen::MatrixBase<U>& u,
                 bool listens = false)
    {
        if (Estimate* estimate = GetPublished())
        {
            estimate->sigma = sigma;
            estimate->u = u;
            estimate->listens = listens;
            OnPublished();
        }
    }

  protected:
    /// The node is admitted by members that have taken so many samples. It loses those before
    /// `firstSensed`, and a Next() that is being awaited throws MembershipChanged as it resumes.
    void Rejoin(Index taken, Index firstSensed)
    {
        m_taken = taken;
        m_isInterrupted = m_isAwaited;
        if (firstSensed > m_firstSensed)
        {
            m_firstSensed = std::min(firstSensed, m_rows->x.GetColumns());
            IsComplex() ? Lose<Complex>() : Lose<double>();
        }
    }

    /// Next() gives the samples after so many once more.
    void Rewind(Index taken)
    {
        m_taken = taken;
        m_isAwaited = m_isInterrupted = false;
    }

    /// From now on the node has these rows, which must outlive this object.
    void Replace(const Rows& rows)
    {
        m_rows = &rows;
        m_amended = {};
        m_firstSensed = 0;
    }

    /// Whether the sample with this index has yet to arrive. If so, resumes `caller` when it has.
    virtual bool WaitFor(Index /* sample */, std::coroutine_handle<> /* caller */)
    {
        return false;
    }

    /// Where Publish() writes, or null.
    virtual Estimate* GetPublished()
    {
        return nullptr;
    }

    virtual void OnPublished()
    {
    }

  private:
    struct [[nodiscard]] Awaiter
    {
        bool await_ready() const
        {
            return samples.HasEnded();
        }

        bool await_suspend(std::coroutine_handle<> caller) const
        {
            samples.m_isAwaited = true;
            return samples.WaitFor(samples.m_taken, caller);
        }

        bool await_resume() const
        {
            samples.m_isAwaited = false;
            if (std::exchange(samples.m_isInterrupted, false))
            {
                throw MembershipChanged();
            }
            if (await_ready())
            {
                return false;
            }
            ++samples.m_taken;
            return true;
        }

        Samples& samples;
    };

    template <class S>
    const Matrix<S>& GetRows(size_t side) const
    {
        const Matrix<S>& amended = std::get<Matrix<S>>(m_amended[side]);
        return amended.size() > 0 ? amended : (side == 0 ? m_rows->x : m_rows->y).As<S>();
    }

    template <class S>
    Matrix<S>& GetAmended(size_t side)
    {
        Matrix<S>& amended = std::get<Matrix<S>>(m_amended[side]);
        if (amended.size() == 0)
        {
            amended = GetRows<S>(side);
        }
        return amended;
    }

    template <class S>
    void Lose()
    {
        for (size_t side = 0; side < (m_rows->y.IsEmpty() ? 1 : 2); ++side)
        {
            GetAmended<S>(side).leftCols(m_firstSensed).setConstant(NAN);
        }
    }

    Index GetColumn(Index age) const
    {
        if (age < 0 || age >= m_taken - m_firstSensed)
        {
            throw std::logic_error("an algorithm asked for a sample that has not arrived, or came "
                                   "before the node's boot");
        }
        return m_taken - 1 - age;
    }

    const Rows* m_rows;
    Index m_taken{0};
    Index m_firstSensed{0};
    bool m_isAwaited{false};
    bool m_isInterrupted{false};
    std::array<std::tuple<RealMatrix, ComplexMatrix>, 2> m_amended; ///< Empty until it differs
    std::shared_ptr<Journal> m_journal;
};

} // namespace ns3::dsvd

#endif // DSVD_SAMPLES_H
