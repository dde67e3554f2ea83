// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-echo-search.h"

#include "ns3/boolean.h"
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
                          MakeDoubleChecker<double>(0, 0.5))
            .AddAttribute("LineUp",
                          "Line up each receiver's two channels on the direct path",
                          BooleanValue(true),
                          MakeBooleanAccessor(&EchoSearch::m_linesUp),
                          MakeBooleanChecker())
            .AddAttribute("KeepStatic",
                          "Leave echoes with no shift in the search, and the channels as they lie",
                          BooleanValue(false),
                          MakeBooleanAccessor(&EchoSearch::m_keepsStatic),
                          MakeBooleanChecker());
    return tid;
}

std::vector<EchoSearch::Cell>
EchoSearch::ListCells(Index samples) const
{
    GetFilter().Check(samples, m_maxDoppler);
    const Index length = samples - m_maxDelay;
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

ClutterFilter
EchoSearch::GetFilter() const
{
    return {m_maxDelay, m_linesUp, m_keepsStatic || m_maxDoppler == 0};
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

RealVector
EchoSearch::Clean(ComplexMatrix& s, ComplexMatrix& r) const
{
    GetFilter().Check(s.cols(), m_maxDoppler);
    RealVector skews(s.rows());
    for (Index i = 0; i < s.rows(); ++i)
    {
        const CleanChannels clean = GetFilter().Apply(s.row(i), r.row(i));
        s.row(i) = clean.echoes;
        r.row(i) = clean.reference;
        skews[i] = static_cast<double>(clean.skew);
    }
    s = s.rightCols(s.cols() - m_maxDelay).eval();
    return skews;
}

ComplexMatrix
EchoSearch::Shift(const ComplexMatrix& r, const Cell& cell) const
{
    const Index length = r.cols() - m_maxDelay;
    CountMultiplyAdds<Complex>(r.rows() * length);
    return r.middleCols(m_maxDelay - cell.delay, length) *
           MakeTone(cell.doppler, length).asDiagonal();
}

double
EchoSearch::ComputeCentrally(const ComplexMatrix& s, const ComplexMatrix& r) const
{
    const Ptr<Detector> detector = m_detector.Create<Detector>();
    ComplexMatrix rest = s;
    ComplexMatrix reference = r;
    Clean(rest, reference);
    double largest = -INFINITY;
    for (const Cell& cell : ListCells(s.cols()))
    {
        largest = std::max(largest, detector->ComputeCentrally(rest, Shift(reference, cell)));
    }
    return largest;
}

std::optional<double>
EchoSearch::ComputeTruncated(const ComplexMatrix& s, const ComplexMatrix& r) const
{
    const Ptr<Detector> detector = m_detector.Create<Detector>();
    ComplexMatrix rest = s;
    ComplexMatrix reference = r;
    Clean(rest, reference);
    std::optional<double> largest;
    for (const Cell& cell : ListCells(s.cols()))
    {
        largest = std::max(largest, detector->ComputeTruncated(rest, Shift(reference, cell)));
    }
    return largest;
}

Task<Estimate>
EchoSearch::Run(Network& network, Samples& samples)
{
    co_await AwaitAll(samples);
    const std::vector<Cell> cells = ListCells(samples.GetTaken());
    const bool isComplex = samples.IsComplex();
    ComplexMatrix s = isComplex ? ComplexMatrix(samples.AllX<Complex>())
                                : ComplexMatrix(samples.AllX<double>().cast<Complex>());
    ComplexMatrix r = isComplex ? ComplexMatrix(samples.AllY<Complex>())
                                : ComplexMatrix(samples.AllY<double>().cast<Complex>());
    network.NoteKept(s, r);
    const RealVector skews = Clean(s, r);
    Rows rows{s, {}, samples.GetSensors(), samples.GetSensorCount()};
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
    best.extra["skew"] = skews;
    co_return best;
}

} // namespace ns3::dsvd
