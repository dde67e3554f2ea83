// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-echo-search.h"

#include "ns3/double.h"
#include "ns3/dsvd-error.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(EchoSearch);

TypeId
EchoSearch::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::dsvd::EchoSearch")
            .SetParent<Detector>()
            .SetGroupName("DsvdScenario")
            .AddConstructor<EchoSearch>()
            .AddAttribute("Detector",
                          "The detector that gives each cell's statistic",
                          StringValue("ns3::dsvd::Frobenius"),
                          MakeObjectFactoryAccessor(&EchoSearch::m_detector),
                          MakeObjectFactoryChecker())
            .AddAttribute("MaxDelay",
                          "Search for an echo that is up to so many samples late",
                          UintegerValue(0),
                          MakeUintegerAccessor(&EchoSearch::m_maxDelay),
                          MakeUintegerChecker<uint32_t>())
            .AddAttribute("MaxDoppler",
                          "Search for an echo that is shifted by up to so many cycles a sample, "
                          "either way",
                          DoubleValue(0),
                          MakeDoubleAccessor(&EchoSearch::m_maxDoppler),
                          MakeDoubleChecker<double>(0, 0.5));
    return tid;
}

std::vector<EchoSearch::Cell>
EchoSearch::ListCells(Index samples) const
{
    const Index length = samples - m_maxDelay;
    if (length < 2)
    {
        Refuse(Spell("{maxDelay}="),
               m_maxDelay,
               " leaves fewer than 2 of a trial's ",
               samples,
               " samples; lower it, or take longer trials");
    }
    // Cells half a cycle apart over the look lose at most 0.9 dB of an echo between them.
    const double step = 0.5 / static_cast<double>(length);
    const auto shifts = static_cast<Index>(std::ceil(m_maxDoppler / step));
    std::vector<Cell> cells;
    for (Index delay = 0; delay <= m_maxDelay; ++delay)
    {
        for (Index shift = -shifts; shift <= shifts; ++shift)
        {
            if (delay != 0 || shift != 0)
            {
                cells.push_back({delay, static_cast<double>(shift) * step});
            }
        }
    }
    return cells;
}

Algorithm::Traits
EchoSearch::GetTraits() const
{
    return m_detector.Create<Detector>()->GetTraits();
}

void
EchoSearch::Check(Index sensorCount) const
{
    if (m_maxDelay == 0 && m_maxDoppler == 0)
    {
        Refuse(Spell("a search needs {maxDelay} or {maxDoppler} above 0"));
    }
    if (m_detector.GetTypeId() == Glrt::GetTypeId())
    {
        Refuse(Spell("glrt needs the same direct path in both channels, so it cannot search with "
                     "{maxDelay} or {maxDoppler}; use {detector}=frobenius"));
    }
    m_detector.Create<Detector>()->Check(sensorCount);
}

ComplexMatrix
EchoSearch::CancelDirectPath(const ComplexMatrix& s, const ComplexMatrix& r) const
{
    ComplexMatrix rest = s.rightCols(s.cols() - m_maxDelay);
    for (Index i = 0; i < rest.rows(); ++i)
    {
        const auto direct = r.row(i).tail(rest.cols());
        if (const double energy = direct.squaredNorm(); energy > 0)
        {
            rest.row(i) -= direct.dot(rest.row(i)) / energy * direct;
        }
    }
    return rest;
}

ComplexMatrix
EchoSearch::Shift(const ComplexMatrix& r, const Cell& cell) const
{
    ComplexMatrix shifted = r.middleCols(m_maxDelay - cell.delay, r.cols() - m_maxDelay);
    for (Index t = 0; t < shifted.cols(); ++t)
    {
        shifted.col(t) *= std::polar(1.0, 2 * M_PI * cell.doppler * static_cast<double>(t));
    }
    return shifted;
}

double
EchoSearch::ComputeCentrally(const ComplexMatrix& s, const ComplexMatrix& r) const
{
    const Ptr<Detector> detector = m_detector.Create<Detector>();
    const ComplexMatrix rest = CancelDirectPath(s, r);
    double largest = -INFINITY;
    for (const Cell& cell : ListCells(s.cols()))
    {
        largest = std::max(largest, detector->ComputeCentrally(rest, Shift(r, cell)));
    }
    return largest;
}

std::optional<double>
EchoSearch::ComputeTruncated(const ComplexMatrix& s, const ComplexMatrix& r) const
{
    const Ptr<Detector> detector = m_detector.Create<Detector>();
    const ComplexMatrix rest = CancelDirectPath(s, r);
    std::optional<double> largest;
    for (const Cell& cell : ListCells(s.cols()))
    {
        largest = std::max(largest, detector->ComputeTruncated(rest, Shift(r, cell)));
    }
    return largest;
}

Task<Estimate>
EchoSearch::Run(Network& network, Samples& samples)
{
    co_await AwaitAll(samples);
    const std::vector<Cell> cells = ListCells(samples.GetTaken());
    const bool isComplex = samples.IsComplex();
    const ComplexMatrix s = isComplex ? ComplexMatrix(samples.AllX<Complex>())
                                      : ComplexMatrix(samples.AllX<double>().cast<Complex>());
    const ComplexMatrix r = isComplex ? ComplexMatrix(samples.AllY<Complex>())
                                      : ComplexMatrix(samples.AllY<double>().cast<Complex>());
    Rows rows{CancelDirectPath(s, r), {}, samples.GetSensors(), samples.GetSensorCount()};
    if (samples.GetOwners())
    {
        rows.owners = std::make_shared<const std::vector<NodeIndex>>(*samples.GetOwners());
    }
    const Ptr<Detector> detector = m_detector.Create<Detector>();
    Estimate best;
    for (const Cell& cell : cells)
    {
        rows.y = Shift(r, cell);
        Samples shifted(rows);
        Estimate estimate = co_await detector->Run(network, shifted);
        if (best.extra.empty() || GetStatistic(estimate) > GetStatistic(best))
        {
            best.extra = std::move(estimate.extra);
            best.extra["echo"] = Eigen::Vector2d(static_cast<double>(cell.delay), cell.doppler);
        }
        if (best.warnings.empty())
        {
            best.warnings = std::move(estimate.warnings);
        }
    }
    co_return best;
}

} // namespace ns3::dsvd
