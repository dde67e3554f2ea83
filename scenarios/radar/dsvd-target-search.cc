// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-target-search.h"

#include "ns3/dsvd-work.h"

#include <Eigen/LU>
#include <algorithm>
#include <functional>
#include <map>

namespace ns3::dsvd
{

namespace
{

/// What a peak says for a target that is so many samples and cycles from it. Noise has a power
/// of 1.
double
GetEvidence(const EchoPeak& peak, double late, double shifted)
{
    return std::max(peak.power - 1, 0.0) * std::max(1 - late * late - shifted * shifted, 0.0);
}

/// The peaks whose delays suit one position, and the velocity that suits their shifts.
class PeakMatch
{
  public:
    PeakMatch(const std::vector<PeakReport>& reports, const Eigen::Vector2d& position)
        : m_position(position)
    {
        for (const PeakReport& report : reports)
        {
            const BistaticPath path(report.receiver, position);
            for (const EchoPeak& peak : report.peaks)
            {
                if (const double most = GetEvidence(peak, peak.delay - path.excess, 0); most > 0)
                {
                    m_matches.push_back({&report, path, peak, most});
                }
            }
            CountWork({30, 30, 4, 3});
        }
    }

    /// The evidence for a target here at this velocity, from each receiver's best peak.
    double Score(const Eigen::Vector2d& velocity, TargetFit* fit = nullptr) const
    {
        double score = 0;
        for (auto match = m_matches.begin(); match != m_matches.end();)
        {
            double most = 0;
            const Match* best = &*match;
            for (; match != m_matches.end() && match->report == best->report; ++match)
            {
                const double evidence =
                    GetEvidence(match->peak,
                                match->peak.delay - match->path.excess,
                                match->peak.doppler - match->path.GetClosing(velocity));
                best = evidence > most ? &*match : best;
                most = std::max(most, evidence);
                CountWork({8, 5});
            }
            score += most;
            if (fit && most > 0)
            {
                fit->Add(best->path, {m_position, velocity}, best->peak);
            }
        }
        return score;
    }

    /// Two shifts fix a velocity, so it is enough to try the pairs of the strongest peaks.
    std::pair<double, RadarTarget> FindVelocity(double maxSpeed) const
    {
        constexpr size_t MOST_PAIRED = 6;
        std::vector<Match> strong = m_matches;
        std::sort(strong.begin(), strong.end(), [](const Match& a, const Match& b) {
            return a.most > b.most;
        });
        const RadarTarget still{m_position};
        std::pair best(0.0, still);
        for (size_t i = 0; i < std::min(strong.size(), MOST_PAIRED); ++i)
        {
            for (size_t j = 0; j <= i; ++j)
            {
                TargetFit fit;
                fit.Add(strong[i].path, still, strong[i].peak);
                fit.Add(strong[j].path, still, strong[j].peak);
                const Eigen::Vector2d velocity = Limit(fit.Step(still).velocity, maxSpeed);
                if (const double score = Score(velocity); score > best.first)
                {
                    best = {score, {m_position, velocity}};
                }
            }
        }
        return best;
    }

    static Eigen::Vector2d Limit(const Eigen::Vector2d& velocity, double maxSpeed)
    {
        return velocity * (maxSpeed / std::max(maxSpeed, velocity.norm()));
    }

  private:
    struct Match
    {
        const PeakReport* report;
        BistaticPath path;
        EchoPeak peak;
        double most; ///< Its evidence, if the shift suits as well
    };

    Eigen::Vector2d m_position;
    std::vector<Match> m_matches;
};

using RankedTargets = std::multimap<double, RadarTarget, std::greater<>>;

/// The grid's best points. One whose delays alone cannot put it among them gets no velocity.
RankedTargets
ScanGrid(const std::vector<PeakReport>& reports, double maxDelay, double maxSpeed, size_t count)
{
    Eigen::Matrix2Xd receivers(2, reports.size());
    for (Index i = 0; i < receivers.cols(); ++i)
    {
        receivers.col(i) = reports[i].receiver;
    }
    const RealVector baselines = receivers.colwise().norm();
    const SearchGrid grid(receivers, maxDelay);
    const auto columns = static_cast<Index>(grid.counts[0]);
    RankedTargets best;
    for (Index at = 0; at < columns * static_cast<Index>(grid.counts[1]); ++at)
    {
        const Index row = at / columns;
        const Eigen::Vector2d point =
            grid.corner + SearchGrid::STEP * Eigen::Vector2d(at % columns, row);
        const double outward = point.norm();
        double bound = 0;
        for (Index i = 0; i < receivers.cols(); ++i)
        {
            const double delay = outward + (point - receivers.col(i)).norm() - baselines[i];
            for (const EchoPeak& peak : reports[i].peaks)
            {
                const double late = peak.delay - delay;
                bound += std::abs(late) < 1 ? GetEvidence(peak, late, 0) : 0;
            }
            CountWork({14, 3, 0, 1});
        }
        if (bound > (best.size() < count ? 0 : best.rbegin()->first))
        {
            best.insert(PeakMatch(reports, point).FindVelocity(maxSpeed));
            if (best.size() > count)
            {
                best.erase(std::prev(best.end()));
            }
        }
    }
    return best;
}

} // namespace

void
TargetFit::Add(const BistaticPath& path, const RadarTarget& target, const EchoPeak& peak)
{
    // A peak's place is known the better, the higher it stands above the noise.
    const Eigen::Vector2d weighted = std::max(peak.power - 1, 0.0) * path.gradient;
    sums.head<2>() += weighted * path.gradient[0];
    sums[2] += weighted[1] * path.gradient[1];
    sums.segment<2>(3) += weighted * (peak.delay - path.excess);
    sums.tail<2>() -= weighted * (peak.doppler - path.GetClosing(target.velocity));
    CountWork({11, 11});
}

Eigen::Matrix2d
TargetFit::Invert() const
{
    // Along a direction that the peaks do not fix, this holds a step to about two cells.
    constexpr double DAMPING = 0.05;
    Eigen::Matrix2d normal;
    normal << sums[0] + DAMPING, sums[1], sums[1], sums[2] + DAMPING;
    CountWork({3, 6, 1});
    return normal.inverse();
}

double
TargetFit::GetUncertainty() const
{
    // This is the Cramer-Rao bound on the delay of a signal that fills the band, at a power of 1.
    constexpr double VARIANCE = 3 / (2 * M_PI * M_PI);
    return std::sqrt(VARIANCE * Invert().trace());
}

RadarTarget
TargetFit::Step(const RadarTarget& target) const
{
    const Eigen::Matrix2d inverse = Invert();
    CountWork({8, 8});
    return {target.position + inverse * sums.segment<2>(3),
            target.velocity + inverse * sums.tail<2>()};
}

SearchGrid::SearchGrid(const Eigen::Matrix2Xd& receivers, double maxDelay)
{
    // Each receiver hears an ellipse, which has it and the transmitter as its foci.
    const Eigen::Array2Xd centres = receivers / 2;
    const Eigen::Array2Xd majors =
        (centres.matrix().colwise().norm().array() + maxDelay / 2).replicate<2, 1>();
    const Eigen::Array2Xd halves =
        (majors.square() - centres.colwise().reverse().square()).max(0).sqrt();
    // The points are whole steps from the transmitter, so rounding in a frame does not move them.
    const Eigen::Array2d first = ((centres - halves).rowwise().minCoeff() / STEP).floor();
    corner = first * STEP;
    counts = ((centres + halves).rowwise().maxCoeff() / STEP).ceil() - first + 1;
}

std::vector<RadarTarget>
NameTargets(const std::vector<PeakReport>& reports, double maxDelay, double maxSpeed, size_t count)
{
    constexpr size_t POINTS_A_TARGET = 8; // Neighbours on the grid that end at the same one
    RankedTargets fitted;
    for (auto [score, target] : ScanGrid(reports, maxDelay, maxSpeed, POINTS_A_TARGET * count))
    {
        for (int step = 0; step < 2; ++step)
        {
            TargetFit fit;
            PeakMatch(reports, target.position).Score(target.velocity, &fit);
            target = fit.Step(target);
            target.velocity = PeakMatch::Limit(target.velocity, maxSpeed);
        }
        fitted.emplace(PeakMatch(reports, target.position).Score(target.velocity), target);
    }
    constexpr double SAME = 0.2;
    std::vector<RadarTarget> named;
    for (const auto& entry : fitted)
    {
        const auto isSame = [&](const RadarTarget& other) {
            return (other.position - entry.second.position).norm() < SAME &&
                   (other.velocity - entry.second.velocity).norm() < SAME;
        };
        if (named.size() < count && std::none_of(named.begin(), named.end(), isSame))
        {
            named.push_back(entry.second);
        }
    }
    return named;
}

} // namespace ns3::dsvd
