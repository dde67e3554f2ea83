// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-readings.h"

#include "ns3/dsvd-error.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3::dsvd
{

namespace
{

/// Samples enough to tell a counter or a gap code from readings.
constexpr size_t JUDGED_SAMPLES = 100;

} // namespace

Readings::Readings(const std::string& path,
                   std::vector<Sensor> sensors,
                   size_t available,
                   const DataSpec& spec)
    : m_path(path),
      m_sensors(std::move(sensors)),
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
               " has ",
               count,
               " sensors and ",
               m_wanted,
               " samples, over the limit of ",
               MAX_DATA_VALUES,
               " values; lower --samples",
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
        m_gapWords.push_back(code);
        if (const std::optional<Complex> number = ParseNumber(code, '.'))
        {
            // An array of 32-bit numbers holds -999.9 rounded.
            m_gapNumbers.push_back(number->real());
            m_gapNumbers.push_back(static_cast<float>(number->real()));
        }
    }
}

const std::vector<Readings::Sensor>&
Readings::GetSensors() const
{
    return m_sensors;
}

size_t
Readings::GetSampleCount() const
{
    return m_real.cols();
}

bool
Readings::IsGapCode(Complex value) const
{
    return std::find(m_gapNumbers.begin(), m_gapNumbers.end(), value) != m_gapNumbers.end();
}

void
Readings::Add(size_t sensor, size_t sample, Complex value)
{
    if (IsGapCode(value))
    {
        return;
    }
    if (std::isinf(value.real()) || std::isinf(value.imag()))
    {
        if (sample < m_wanted)
        {
            Refuse(m_path,
                   ": sample ",
                   sample,
                   " of ",
                   m_sensors[sensor].description,
                   " is infinite; add --gapCode=inf,-inf if that marks a gap");
        }
        return;
    }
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
    if (sample >= GetSampleCount() || table.IsGap(row, column) ||
        (!m_gapWords.empty() &&
         std::count(m_gapWords.begin(), m_gapWords.end(), table.GetText(row, column)) > 0))
    {
        return;
    }
    Complex value;
    try
    {
        value = table.GetNumber(row, column);
    }
    catch (const InputError& error)
    {
        if (sample >= m_wanted)
        {
            return;
        }
        const std::string cell = table.GetText(row, column);
        if (ParseNumber(cell, '.') && cell.find_first_of(".,") != std::string::npos)
        {
            throw; // It is ambiguous, and the message says what to do
        }
        Refuse(error.what(),
               "; add --gapCode=",
               Quote(cell),
               " if it marks a gap, or --skipColumns=",
               m_sensors[sensor].key,
               " to leave the sensor out");
    }
    const double earlier = m_real(static_cast<Index>(sensor), static_cast<Index>(sample));
    if (m_counts.size() == 0 && sample < m_wanted && !std::isnan(earlier) && !IsGapCode(value) &&
        earlier != value)
    {
        Refuse(table.Locate(row),
               ": ",
               m_sensors[sensor].description,
               " has a second value at that time; add --resample=STEP to take their mean, or "
               "choose another --timeColumn");
    }
    Add(sensor, sample, value);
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
        Index known = 0;
        while (known < m_real.cols() && gaps(sensor, known))
        {
            ++known;
        }
        if (known == m_real.cols())
        {
            Refuse(m_path,
                   ": ",
                   m_sensors[sensor].description,
                   " has no value in the ",
                   m_real.cols(),
                   " samples read; leave it out with --skipColumns=",
                   m_sensors[sensor].key);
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
    if (m_imaginary.size() > 0)
    {
        m_imaginary.conservativeResize(Eigen::NoChange, m_real.cols());
    }
    DataSet data;
    data.gaps = HoldThroughGaps();
    data.warnings = std::move(warnings);
    data.times = std::move(times);
    data.times.resize(std::min(data.times.size(), m_wanted));
    if (const Index count = data.gaps.count(); count > 0)
    {
        data.warnings.push_back(Text(m_path,
                                     " has ",
                                     count,
                                     count == 1 ? " gap" : " gaps",
                                     " in ",
                                     m_real.size(),
                                     " values; ",
                                     GAPS_ARE_HELD));
    }
    if (hasTime && 2 * data.gaps.count() > m_real.size())
    {
        data.warnings.push_back(
            m_path +
            " is mostly gaps; if its sensors keep their own clocks, give --resample a step "
            "as long as the time between a sensor's readings");
    }
    for (size_t i = 0; i < m_sensors.size() && !m_sensors[i].name.empty(); ++i)
    {
        data.names.push_back(m_sensors[i].name);
    }
    data.description = Text(m_real.rows(),
                            " sensors and ",
                            m_real.cols(),
                            " samples from ",
                            m_path,
                            "; ",
                            timeNote);
    if (m_imaginary.isZero(0))
    {
        data.values = std::exchange(m_real, {});
        return data;
    }
    data.values = m_real.binaryExpr(m_imaginary, [](double real, double imaginary) {
        return Complex(real, imaginary);
    });
    return data;
}

} // namespace ns3::dsvd
