// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-score.h"

#include "ns3/dsvd-basis.h"
#include "ns3/dsvd-central-tracker.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-misses.h"
#include "ns3/dsvd-topology.h"

#include <algorithm>
#include <iomanip>
#include <numeric>

namespace ns3::dsvd
{

namespace
{

/// A result may lose this many times what the central run loses.
constexpr double SLACK = 1.1;

/// U need be orthonormal only to this many times the accuracy, since its error adds up over a
/// stream.
constexpr double ORTHOGONALITY_FACTOR = 100;
constexpr double MOST_SKEW = 0.05; ///< Or the check would be void at a low accuracy

/// Truncation that moves a value by this share, or the subspace by this sine, is worth a warning.
constexpr double NOTABLE_VALUE = 0.05;
constexpr double NOTABLE_ANGLE = 0.5;

/// Central runs that break ties another way, before a result is rejected.
constexpr uint32_t NUDGES = 16;

/// Rounding is chance. So a result may lose this many times the most that it costs those runs.
constexpr double ROUNDING_SLACK = 2;

/// Makes each measure at least so many times that of the others.
void
Widen(Misses& misses, const Misses& others, double factor)
{
    for (auto part : {&Misses::values, &Misses::columns})
    {
        misses.*part = Resized(misses.*part, (others.*part).size()).cwiseMax(factor * others.*part);
    }
    for (auto part : {&Misses::orthogonality, &Misses::vectors, &Misses::span, &Misses::excess})
    {
        if (others.*part)
        {
            misses.*part = std::max((misses.*part).value_or(0), factor * *(others.*part));
        }
    }
}

/// Scores one result and gives the verdict on it.
template <class S>
class Judge
{
  public:
    Judge(Result& result, const Matrix<S>& x, const Matrix<S>& y, const ScoreSpec& spec)
        : m_result(result),
          m_x(x),
          m_y(y),
          m_spec(spec),
          m_counted(ListCountedSensors(result)),
          m_formed(PutInPasts(result, x)),
          m_hasPasts(m_formed),
          m_truth(Form())
    {
    }

    Scores Run()
    {
        m_scores.reference = m_truth.GetSvd().sigma;
        const Index width = std::max(m_result.sigma.size(), m_result.u.GetColumns());
        if (m_result.IsFinal() && width == 0)
        {
            m_result.Warn(Status::INCOMPLETE, "no surviving node holds a result");
        }
        if (!m_result.IsFinal() || width == 0 || m_scores.reference.size() == 0)
        {
            return m_scores;
        }
        m_rank = m_spec.rank > 0 ? std::min(m_spec.rank, width) : width;
        ScoreVectors();
        ScoreValues();

        std::string fault = FindFault({});
        if (!fault.empty())
        {
            fault = m_result.coding ? ExcuseRounding(width) : ExcuseTruncation(width, fault);
            if (fault.empty())
            {
                WarnOfExcused();
            }
        }
        if (!fault.empty())
        {
            m_result.Warn(Status::INACCURATE, fault + m_result.advice);
        }
        return m_scores;
    }

  private:
    /// Truncation excuses what it costs a run in one place, and no more. Gives the fault that is
    /// left.
    std::string ExcuseTruncation(Index width, std::string fault) const
    {
        const Index tracked = m_result.rank.value_or(width);
        const bool truncates = !m_spec.isBatch && tracked >= width && tracked < m_x.rows();
        for (uint32_t nudge = 0; truncates && !fault.empty() && nudge <= NUDGES; ++nudge)
        {
            const Tracked<S> central = m_result.passes.empty() || m_y.size() > 0
                                           ? TrackCentrally(m_result, m_x, m_y, tracked, nudge)
                                           : MergeCentrally(m_result, m_x, tracked, nudge);
            const std::string left = FindFault(MeasureCentral(central, width));
            fault = nudge == 0 || left.empty() ? left : fault;
            if (nudge == 0 && !central.metTie)
            {
                break;
            }
        }
        return fault;
    }

    /// The same for rounding, with any truncation.
    std::string ExcuseRounding(Index width) const
    {
        const Index tracked = m_result.rank.value_or(0) > 0 ? *m_result.rank : m_x.rows();
        Misses most;
        for (uint32_t nudge = 0;; ++nudge)
        {
            const Tracked<S> central = m_spec.isBatch
                                           ? RoundCentrally(m_result, m_x, tracked, nudge)
                                           : MergeCentrally(m_result, m_x, tracked, nudge);
            Widen(most, MeasureCentral(central, width), ROUNDING_SLACK / SLACK);
            if (std::string fault = FindFault(most); fault.empty() || nudge == NUDGES)
            {
                return fault;
            }
        }
    }

    const char* GetExcuseName() const
    {
        return m_result.coding ? "rounding" : "truncation";
    }

    /// The matrix of the sensors that count. It is a copy only if it differs from x.
    const Matrix<S>& Form()
    {
        if (m_y.size() > 0)
        {
            m_formed =
                Multiply(m_formed ? *m_formed : m_x, PutInPasts(m_result, m_y, 1).value_or(m_y));
        }
        else if (static_cast<Index>(m_counted.size()) < m_x.rows())
        {
            m_formed = Matrix<S>((m_formed ? *m_formed : m_x)(m_counted, Eigen::all));
        }
        return m_formed ? *m_formed : m_x;
    }

    /// X Y^H of the sensors that count.
    Matrix<S> Multiply(const Matrix<S>& x, const Matrix<S>& y) const
    {
        return Product<S>(x(m_counted, Eigen::all), Matrix<S>(y(m_counted, Eigen::all)).adjoint());
    }

    /// Every survivor's copy counts.
    void ScoreValues()
    {
        m_misses.values.setZero(m_result.sigma.size() > 0 ? m_rank : 0);
        m_worstValues.setZero(m_rank);
        for (const NodeResult& node : m_result.nodes)
        {
            if (!node.Survived() || node.estimate.sigma.size() == 0)
            {
                continue;
            }
            const RealVector sigma = Resized(node.estimate.sigma, m_rank);
            const double error = GetValueError(sigma, m_scores.reference, m_rank);
            if (!std::isnan(m_scores.sigma.value_or(0)) && !(error < m_scores.sigma.value_or(0)))
            {
                m_scores.sigma = error;
            }
            const RealVector misses = m_truth.MeasureValues(sigma);
            for (Index j = 0; j < m_misses.values.size(); ++j)
            {
                if (std::isnan(misses[j]) || misses[j] > m_misses.values[j])
                {
                    m_misses.values[j] = misses[j];
                    m_worstValues[j] = sigma[j];
                }
            }
        }
        if (m_result.sigma.size() == 0)
        {
            m_result.Warn(Status::OK,
                          "the nodes hold no singular values, so only the span of U was checked");
        }
    }

    void ScoreVectors()
    {
        if (m_result.u.IsEmpty())
        {
            m_result.Warn(
                Status::OK,
                "not every node holds its rows of U, so only the singular values were checked");
            return;
        }
        const Matrix<S>& u = m_result.u.As<S>();
        const Matrix<S>& v = m_result.v.As<S>();
        const bool isProduct = m_y.size() > 0;
        if (!u.allFinite() || u.cols() > static_cast<Index>(m_counted.size()) ||
            (m_result.sigma.size() > 0 && m_result.sigma.size() != u.cols()) ||
            (v.size() > 0 && (v.rows() != (isProduct ? u.rows() : m_x.cols()) ||
                              v.cols() != m_result.sigma.size())))
        {
            m_result.Warn(Status::INACCURATE,
                          "U holds numbers that are not finite, or the factors' shapes do not fit" +
                              m_result.advice);
            return;
        }
        if (v.size() == 0 &&
            std::any_of(m_result.nodes.begin(), m_result.nodes.end(), [](const NodeResult& node) {
                return node.estimate.lacksV;
            }))
        {
            m_result.Warn(Status::OK,
                          Text(m_result.passes.empty() ? "no node saw every step of V"
                                                       : "V was lost with the root",
                               ", so only U and the singular values were checked"));
        }
        for (Index sensor : m_result.sensors)
        {
            m_rows.push_back(std::lower_bound(m_counted.begin(), m_counted.end(), sensor) -
                             m_counted.begin());
        }
        m_misses = m_truth.Measure(m_result.sigma,
                                   u,
                                   v,
                                   m_rank,
                                   m_rows,
                                   isProduct ? m_rows : std::vector<Index>());
        m_scores.orthogonality = m_misses.orthogonality;
        m_scores.reconstruction = m_misses.reconstruction;
        if (m_rows.size() == m_counted.size())
        {
            const Index rank = std::min(m_rank, u.cols());
            m_scores.subspace = GetSubspaceError(u, m_truth.GetSvd(), rank);
            m_scores.againstComplete = m_scores.subspace;
            if (m_hasPasts)
            {
                const Matrix<S> complete =
                    isProduct ? Multiply(m_x, m_y) : Matrix<S>(m_x(m_counted, Eigen::all));
                const Svd<S> svd = LeftSvd(complete);
                m_scores.againstComplete = GetSubspaceError(u, svd, rank);
                m_trueRank = (svd.sigma.array() > ROUNDING * svd.sigma[0]).count();
            }
            if (*m_scores.againstComplete > *m_scores.subspace + NOTABLE_GUESS)
            {
                m_result.Warn(Status::OK,
                              Text("with the estimated readings the subspace is ",
                                   std::setprecision(2),
                                   *m_scores.againstComplete,
                                   " from that of the complete data",
                                   m_result.holes.empty()
                                       ? Spell("; a node that has lost its rows does better with a "
                                               "longer {probation}")
                                       : ""));
            }
            return;
        }
        std::vector<std::string> names;
        for (const NodeResult& node : m_result.nodes)
        {
            if (node.counted && !node.Survived() && !node.sensors.empty())
            {
                names.push_back(node.name);
            }
        }
        m_result.Warn(Status::OK,
                      Text("U lacks the rows of ",
                           NameNodes(names),
                           ", which the singular values cover; ",
                           m_misses.vectors
                               ? "its other rows were checked, but it has no subspace error"
                               : "so it was not checked"));
    }

    Misses MeasureCentral(const Tracked<S>& tracked, Index width) const
    {
        const Svd<S>& central = tracked.svd;
        std::vector<Index> all(m_counted.size());
        std::iota(all.begin(), all.end(), 0);
        const RealVector sigma = central.sigma.head(width);
        const auto cut = [&](const Matrix<S>& factor) {
            return factor.size() > 0 ? Matrix<S>(factor(m_counted, Eigen::seqN(0, width))) : factor;
        };
        Misses misses = m_truth.Measure(m_misses.span ? RealVector() : sigma,
                                        cut(central.u),
                                        m_misses.span ? Matrix<S>() : cut(central.v),
                                        m_rank,
                                        all,
                                        {});
        if (!misses.excess)
        {
            // In scenario 1 it has projected R, so what it leaves follows from what it keeps.
            // Merges project each block anew, which may leave somewhat more.
            const double kept = Relative(Norm<double>(sigma), m_truth.GetNorm());
            double left = 1 - kept * kept;
            for (Index j = 0; j < std::min(width, tracked.along.size()) && kept > 0; ++j)
            {
                left += 2 * sigma[j] / m_truth.GetNorm() *
                        ((sigma[j] - tracked.along[j]) / m_truth.GetNorm());
            }
            misses.excess =
                m_truth.GetExcess(std::sqrt(std::max({0.0, left, 1 - kept * kept})), width);
        }
        return misses;
    }

    std::string DescribeValue(Index j) const
    {
        return Text("singular value ",
                    j + 1,
                    " is ",
                    std::setprecision(8),
                    m_worstValues[j],
                    " where LAPACK has ",
                    Resized(m_scores.reference, m_rank)[j]);
    }

    /// As a share of the largest value. A large offset must not excuse losing the small values.
    double GetAllowedMiss(Index j) const
    {
        const RealVector& truth = m_scores.reference;
        const double share =
            j < std::min(truth.size(), m_trueRank) ? Relative(truth[j], truth[0]) : 0;
        return share > ROUNDING
                   ? std::min(m_spec.accuracy, std::sqrt(m_spec.accuracy) * share + ROUNDING)
                   : m_spec.accuracy;
    }

    /// The first miss that is larger than the accuracy and its excuse together, or "".
    std::string FindFault(const Misses& excuse) const
    {
        const auto exceeds = [&](std::optional<double> miss, std::optional<double> excused) {
            return miss && !(*miss <= SLACK * excused.value_or(0) + m_spec.accuracy);
        };
        const auto describe =
            [this](const std::string& what, double miss, std::optional<double> excused) {
                return Text(what,
                            std::setprecision(2),
                            miss,
                            " off",
                            excused ? Text(", of which ",
                                           GetExcuseName(),
                                           " explains ",
                                           std::setprecision(2),
                                           *excused)
                                    : "");
            };
        const RealVector excusedValues = Resized(excuse.values, m_misses.values.size());
        for (Index j = 0; j < m_misses.values.size(); ++j)
        {
            if (!(m_misses.values[j] <= SLACK * excusedValues[j] + GetAllowedMiss(j)))
            {
                return DescribeValue(j) +
                       (excuse.values.size() > 0
                            ? Text(", which ", GetExcuseName(), " does not explain")
                            : "");
            }
        }
        if (m_misses.vectors &&
            !(*m_misses.orthogonality <= SLACK * excuse.orthogonality.value_or(0) +
                                             std::min(ORTHOGONALITY_FACTOR * m_spec.accuracy,
                                                      std::max(m_spec.accuracy, MOST_SKEW))))
        {
            return Text("U is ",
                        std::setprecision(2),
                        *m_misses.orthogonality,
                        " from orthonormal");
        }
        if (exceeds(m_misses.vectors, excuse.vectors))
        {
            return describe("the columns of U are ", *m_misses.vectors, excuse.vectors);
        }
        const RealVector excusedColumns = Resized(excuse.columns, m_misses.columns.size());
        for (Index j = 0; j < std::min(m_misses.columns.size(), m_trueRank); ++j)
        {
            if (!(m_misses.columns[j] <= SLACK * excusedColumns[j] + std::sqrt(m_spec.accuracy)))
            {
                return describe(Text("column ", j + 1, " of U is "),
                                m_misses.columns[j],
                                excuse.columns.size() > 0 ? std::optional(excusedColumns[j])
                                                          : std::nullopt);
            }
        }
        if (exceeds(m_misses.span, excuse.span))
        {
            return describe("the span of U is ", *m_misses.span, excuse.span);
        }
        if (exceeds(m_misses.excess, excuse.excess))
        {
            return describe("U Sigma V^H is ", *m_misses.excess, excuse.excess);
        }
        return "";
    }

    void WarnOfExcused()
    {
        const std::string remedy =
            Spell(m_result.coding ? "; rounding and truncation explain that, so lower {resolution} "
                                    "or raise {rank} if you need it"
                                  : "; truncation explains that, so raise {rank} if you need it");
        const RealVector truth = Resized(m_scores.reference, m_rank) / m_scores.reference[0];
        for (Index j = 0; j < m_misses.values.size(); ++j)
        {
            if (m_misses.values[j] > NOTABLE_VALUE * truth[j] + GetAllowedMiss(j))
            {
                m_result.Warn(Status::OK, DescribeValue(j) + remedy);
                return;
            }
        }
        if (m_scores.subspace > NOTABLE_ANGLE)
        {
            m_result.Warn(
                Status::OK,
                Text("the subspace error is ", std::setprecision(2), *m_scores.subspace, remedy));
        }
    }

    Result& m_result;
    const Matrix<S>& m_x;
    const Matrix<S>& m_y;
    ScoreSpec m_spec;
    std::vector<Index> m_counted; ///< The sensors whose data the result covers
    std::optional<Matrix<S>> m_formed;
    bool m_hasPasts;
    Truth<S> m_truth;

    /// Of the true readings. Values beyond it are only the rounding in an estimated past.
    Index m_trueRank{std::numeric_limits<Index>::max()};

    Index m_rank{0};           ///< Of the leading values that are scored
    std::vector<Index> m_rows; ///< Which of the counted sensors U has
    Misses m_misses;
    RealVector m_worstValues;
    Scores m_scores;
};

template <class S>
Scores
ScoreAs(Result& result, const Matrix<S>& x, const Matrix<S>& y, const ScoreSpec& spec)
{
    return Judge<S>(result, x, y, spec).Run();
}

} // namespace

double
GetValueError(const RealVector& sigma, const RealVector& reference, Index rank)
{
    const RealVector expected = Resized(reference, rank);
    return Relative(Norm<double>(Resized(sigma, rank) - expected), Norm<double>(expected));
}

template <class S>
double
GetSubspaceError(const Matrix<S>& u, const Svd<S>& truth, Index rank)
{
    const double tolerance = ROUNDING * truth.sigma[0];
    rank = std::min<Index>(rank, (truth.sigma.array() > tolerance).count());
    if (rank == 0)
    {
        return 0;
    }
    const Index tied = (truth.sigma.array() >= truth.sigma[rank - 1] - tolerance).count();
    const Matrix<S> right = truth.u.leftCols(tied);
    const Matrix<S> basis = Orthonormalize<S>(u.leftCols(rank));
    return std::min(1.0,
                    SingularValues<S>(basis - Product(right, AdjointProduct(right, basis)))[0]);
}

Scores
Score(Result& result, const AnyMatrix& x, const AnyMatrix& y, const ScoreSpec& spec)
{
    if (x.IsComplex() && (y.IsComplex() || y.IsEmpty()))
    {
        return ScoreAs(result, x.As<Complex>(), y.As<Complex>(), spec); // With no copy
    }
    return x.IsComplex() || y.IsComplex() ? ScoreAs(result, x.ToComplex(), y.ToComplex(), spec)
                                          : ScoreAs(result, x.As<double>(), y.As<double>(), spec);
}

template double GetSubspaceError(const RealMatrix&, const Svd<double>&, Index);
template double GetSubspaceError(const ComplexMatrix&, const Svd<Complex>&, Index);

} // namespace ns3::dsvd
