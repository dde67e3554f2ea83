// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-readings.h"

#include "ns3/dsvd-cell-text.h"
#include "ns3/dsvd-error.h"

#include <cmath>
#include <utility>

namespace ns3::dsvd
{

Readings::Readings(const std::string& path, size_t sensors, size_t available, size_t wanted)
    : m_path(path)
{
    if (sensors == 0 || available == 0)
    {
        Refuse(path, " holds no readings");
    }
    if (wanted > available)
    {
        Refuse("--samples=", wanted, ", but ", path, " has only ", available);
    }
    const size_t samples = wanted > 0 ? wanted : available;
    if (sensors > MAX_DATA_VALUES / samples)
    {
        Refuse(path,
               " has ",
               sensors,
               " sensors and ",
               samples,
               " samples, over the limit of ",
               MAX_DATA_VALUES,
               " values; lower --samples");
    }
    m_real.setConstant(static_cast<Index>(sensors), static_cast<Index>(samples), NAN);
}

size_t
Readings::GetSampleCount() const
{
    return m_real.cols();
}

void
Readings::Set(size_t sensor, size_t sample, Complex value)
{
    const auto row = static_cast<Index>(sensor);
    const auto column = static_cast<Index>(sample);
    m_real(row, column) = value.real();
    if (value.imag() != 0)
    {
        if (m_imaginary.size() == 0)
        {
            m_imaginary.setZero(m_real.rows(), m_real.cols());
        }
        m_imaginary(row, column) = value.imag();
    }
}

bool
Readings::IsGap(size_t sensor, size_t sample) const
{
    return std::isnan(m_real(static_cast<Index>(sensor), static_cast<Index>(sample)));
}

AnyMatrix
Readings::TakeFilled()
{
    size_t gaps = 0;
    for (Index sensor = 0; sensor < m_real.rows(); ++sensor)
    {
        Index known = 0;
        while (known < m_real.cols() && IsGap(sensor, known))
        {
            ++known;
        }
        if (known == m_real.cols())
        {
            Refuse(m_path,
                   ": sensor ",
                   names.empty() ? Text(sensor) : Quote(names[sensor]),
                   " has no value in the ",
                   m_real.cols(),
                   " samples read; remove it from the file");
        }
        for (Index sample = 0; sample < m_real.cols(); ++sample)
        {
            gaps += IsGap(sensor, sample) ? 1 : 0;
            known = IsGap(sensor, sample) ? known : sample;
            m_real(sensor, sample) = m_real(sensor, known);
            if (m_imaginary.size() > 0)
            {
                m_imaginary(sensor, sample) = m_imaginary(sensor, known);
            }
        }
    }
    if (gaps > 0)
    {
        warnings.push_back(
            Text(m_path,
                 " has ",
                 gaps,
                 gaps == 1 ? " gap" : " gaps",
                 " in ",
                 m_real.size(),
                 " values; each holds its sensor's last value, or its first at the start"));
    }
    if (m_imaginary.size() == 0)
    {
        return std::exchange(m_real, {});
    }
    return m_real.binaryExpr(m_imaginary, [](double real, double imaginary) {
        return Complex(real, imaginary);
    });
}

} // namespace ns3::dsvd
