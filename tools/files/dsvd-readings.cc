// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-readings.h"

#include "ns3/dsvd-error.h"

#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <cmath>
#include <utility>

namespace ns3::dsvd
{

namespace
{

/// Samples enough to tell a counter or a gap code from readings.
constexpr size_t JUDGED_SAMPLES = 100;

std::string
Extend(const char* option, std::vector<std::string> items, const std::vector<std::string>& more)
{
    items.insert(items.end(), more.begin(), more.end());
    std::transform(items.begin(), items.end(), items.begin(), ToArgument);
    return option + boost::join(items, ",");
}

} // namespace

Readings::Readings(const std::string& path,
                   std::vector<Sensor> sensors,
                   size_t available,
                   const DataSpec& spec)
    : m_path(path),
      m_sensors(std::move(sensors)),
      m_spec(spec),
      m_wanted(spec.samples > 0 ? spec.samples : available)
{
    const size_t count = m_sensors.size();
    const bool resamples = spec.resampleSeconds > 0;
    if (count == 0 || available == 0)
    {
        Refuse(path, " holds no readings; name the sensors with --columns, or check --layout");
    }
    if (m_wanted > available)
    {
        Refuse("--samples=", m_wanted, ", but ", path, " has only ", available);
    }
    if (count > MAX_DATA_VALUES / m_wanted)
    {
        Refuse(path,
               Text(" has ", count, " sensors and ", m_wanted, " samples"),
               Text(", over the limit of ", MAX_DATA_VALUES, " values; lower --samples"),
               resamples ? ", or raise --resample" : "");
    }
    const size_t samples =
        std::max(m_wanted, std::min({available, JUDGED_SAMPLES, MAX_DATA_VALUES / count}));
    m_real.setConstant(static_cast<Index>(count), static_cast<Index>(samples), NAN);
    if (resamples)
    {
        m_counts.setZero(m_real.rows(), m_real.cols());
        m_series.resize(count);
    }
    for (const std::string& code : spec.gapCodes)
    {
        if (const std::optional<Complex> number = ParseNumber(code, '.'))
        {
            // An array of 32-bit numbers holds -999.9 rounded.
            m_gapNumbers.push_back(number->real());
            m_gapNumbers.push_back(static_cast<float>(number->real()));
        }
    }
}

std::string
Readings::AdviseSkipping(const std::vector<std::string>& keys) const
{
    return m_spec.columns.empty() ? Extend("--skipColumns=", m_spec.skipColumns, keys)
                                  : "other --columns";
}

std::string
Readings::AdviseGapCodes(const std::vector<std::string>& codes) const
{
    return Extend("--gapCode=", m_spec.gapCodes, codes);
}

void
Readings::Add(size_t sensor, size_t sample, Complex value, size_t line)
{
    Sensor& own = m_sensors[sensor];
    const bool infinite = std::isinf(value.real()) || std::isinf(value.imag());
    if (std::isnan(value.real()) || std::isnan(value.imag()) || Has(m_gapNumbers, value) ||
        (infinite && sample >= m_wanted))
    {
        return;
    }
    if (infinite)
    {
        Refuse(Text(m_path, ": sample ", sample, " of ", own.description, " is infinite"),
               Text("; add ", AdviseGapCodes({"inf", "-inf"}), " if that marks a gap"));
    }
    place = line > 0 ? "line" : "sample";
    const std::pair placed(value.real(), line > 0 ? line : sample);
    own.least = placed.first < own.least.first ? placed : own.least;
    own.greatest = placed.first > own.greatest.first ? placed : own.greatest;
    const auto row = static_cast<Index>(sensor);
    const auto column = static_cast<Index>(sample);
    if (value.imag() != 0 && m_imaginary.size() == 0)
    {
        m_imaginary.setZero(m_real.rows(), m_real.cols());
    }
    const bool isComplex = m_imaginary.size() > 0;
    if (m_counts.size() > 0)
    {
        m_series[sensor].push_back(value.real());
        if (const double count = ++m_counts(row, column); count > 1)
        {
            const Complex mean(m_real(row, column), isComplex ? m_imaginary(row, column) : 0);
            value = mean + (value - mean) / count;
        }
    }
    m_real(row, column) = value.real();
    if (isComplex)
    {
        m_imaginary(row, column) = value.imag();
    }
}

void
Readings::Add(size_t sensor, size_t sample, const Table& table, size_t row, size_t column)
{
    const std::string cell = table.GetText(row, column);
    if (sample >= GetSampleCount() || IsGapText(cell) || Has(m_spec.gapCodes, cell))
    {
        return;
    }
    Sensor& own = m_sensors[sensor];
    const auto [number, suffix] = SplitUnit(cell);
    const bool hasUnit =
        !suffix.empty() && Classify(cell) == CellKind::TEXT && Classify(number) == CellKind::NUMBER;
    const std::string unit(hasUnit ? suffix : "");
    Complex value;
    try
    {
        value = hasUnit ? table.GetQuantity(row, column).first : table.GetNumber(row, column);
    }
    catch (const InputError& error)
    {
        if (sample >= m_wanted)
        {
            return;
        }
        if (ParseNumber(number, '.') && number.find_first_of(".,") != std::string::npos)
        {
            throw; // It is ambiguous, and the message says what to do
        }
        Refuse(error.what() + ("; add " + AdviseGapCodes({cell})) + " if it marks a gap, or " +
               AdviseSkipping({own.key}) + " to leave the sensor out");
    }
    if (!Has(m_gapNumbers, value) && (own.unit = own.unit.value_or(unit)) != unit)
    {
        Refuse(table.Locate(row, column),
               Text(" has another unit than the readings of ", own.description, " before it"),
               "; save them all in one");
    }
    Add(sensor, sample, value, table.GetLine(row));
}

RealVector
Readings::GetSeries(size_t sensor) const
{
    std::vector<double> values;
    if (m_imaginary.size() == 0 && m_counts.size() > 0)
    {
        values = m_series[sensor];
    }
    else if (m_imaginary.size() == 0)
    {
        const auto row = m_real.row(static_cast<Index>(sensor));
        std::remove_copy_if(row.begin(), row.end(), std::back_inserter(values), [](double value) {
            return std::isnan(value);
        });
    }
    return RealVector::Map(values.data(), static_cast<Index>(values.size()));
}

GapMask
Readings::HoldThroughGaps()
{
    if (!m_real.hasNaN())
    {
        return {};
    }
    GapMask gaps = m_real.array().isNaN();
    for (Index sensor = 0; sensor < m_real.rows(); ++sensor)
    {
        const auto own = gaps.row(sensor);
        Index known = std::find(own.begin(), own.end(), false) - own.begin();
        if (known == m_real.cols())
        {
            Refuse(m_path,
                   Text(": ", m_sensors[sensor].description, " has no value in the ", known),
                   " samples read; leave it out with ",
                   AdviseSkipping({m_sensors[sensor].key}));
        }
        for (Index sample = 0; sample < m_real.cols(); ++sample)
        {
            known = gaps(sensor, sample) ? known : sample;
            m_real(sensor, sample) = m_real(sensor, known);
            if (m_imaginary.size() > 0)
            {
                m_imaginary(sensor, sample) = m_imaginary(sensor, known);
            }
        }
    }
    return gaps;
}

DataSet
Readings::Finish()
{
    m_real.conservativeResize(Eigen::NoChange, static_cast<Index>(m_wanted));
    m_imaginary.conservativeResize(Eigen::NoChange, m_real.cols());
    DataSet data;
    data.gaps = HoldThroughGaps();
    data.warnings = std::move(warnings);
    data.times = std::move(times);
    data.times.resize(std::min(data.times.size(), m_wanted));
    if (const Index count = data.gaps.count(); count > 0)
    {
        const std::string gaps = Text(count, count == 1 ? " gap" : " gaps", " in ", m_real.size());
        data.warnings.push_back(Text(m_path, " has ", gaps, " values; ", GAPS_ARE_HELD));
    }
    if (hasTime && 2 * data.gaps.count() > m_real.size())
    {
        data.warnings.push_back(m_path +
                                " is mostly gaps; if its sensors keep their own clocks, give "
                                "--resample the time between a sensor's readings");
    }
    for (size_t i = 0; i < m_sensors.size() && !m_sensors[i].name.empty(); ++i)
    {
        data.names.push_back(m_sensors[i].name);
    }
    data.description =
        Text(m_real.rows(), " sensors and ", m_wanted, " samples from ", m_path, "; ") + timeNote;
    data.description +=
        m_counts.size() > 0 ? Text("; means over steps of ", m_spec.resampleSeconds, " s") : "";
    const auto join = [](double real, double imaginary) { return Complex(real, imaginary); };
    data.values = m_imaginary.isZero(0) ? AnyMatrix(std::exchange(m_real, {}))
                                        : AnyMatrix(m_real.binaryExpr(m_imaginary, join));
    return data;
}

} // namespace ns3::dsvd
