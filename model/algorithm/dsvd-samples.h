// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SAMPLES_H
#define DSVD_SAMPLES_H

#include "ns3/dsvd-estimate.h"
#include "ns3/dsvd-task.h"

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
        : m_rows(rows)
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
        return m_rows.x.As<S>().col(GetColumn(age));
    }

    /// The same of Y.
    template <class S>
    auto Y(Index age = 0) const
    {
        return m_rows.y.As<S>().col(GetColumn(age));
    }

    /// The node's rows of R or X, as far as they have arrived.
    template <class S>
    auto AllX() const
    {
        return m_rows.x.As<S>().leftCols(m_taken);
    }

    template <class S>
    auto AllY() const
    {
        return m_rows.y.As<S>().leftCols(m_taken);
    }

    /// Samples taken so far.
    Index GetTaken() const
    {
        return m_taken;
    }

    bool IsComplex() const
    {
        return m_rows.x.IsComplex();
    }

    /// Which rows of the whole matrix this node holds.
    const std::vector<Index>& GetSensors() const
    {
        return m_rows.sensors;
    }

    /// Rows of the whole matrix.
    Index GetSensorCount() const
    {
        return m_rows.sensorCount;
    }

    /// The node that holds each of those; null if node i holds row i.
    const std::vector<NodeIndex>* GetOwners() const
    {
        return m_rows.owners.get();
    }

    /// Shows the estimate so far, for traces and for a run that is stopped early.
    template <class Sigma, class U>
    void Publish(const Eigen::MatrixBase<Sigma>& sigma, const Eigen::MatrixBase<U>& u)
    {
        if (Estimate* estimate = GetPublished())
        {
            estimate->sigma = sigma;
            estimate->u = u;
            OnPublished();
        }
    }

  protected:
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
            return samples.m_taken == samples.m_rows.x.GetColumns();
        }

        bool await_suspend(std::coroutine_handle<> caller) const
        {
            return samples.WaitFor(samples.m_taken, caller);
        }

        bool await_resume() const
        {
            if (await_ready())
            {
                return false;
            }
            ++samples.m_taken;
            return true;
        }

        Samples& samples;
    };

    Index GetColumn(Index age) const
    {
        if (age < 0 || age >= m_taken)
        {
            throw std::logic_error("an algorithm asked for a sample that has not arrived");
        }
        return m_taken - 1 - age;
    }

    const Rows& m_rows;
    Index m_taken{0};
};

} // namespace ns3::dsvd

#endif // DSVD_SAMPLES_H
