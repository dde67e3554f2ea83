// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-radar-signal.h"

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-fourier.h"
#include "ns3/dsvd-streams.h"

namespace ns3::dsvd
{

RadarSource::RadarSource(const RadarSpec& spec)
    : m_spec(spec),
      m_random(MakeRandom<NormalRandomVariable>(DATA_STREAM)),
      m_offsets(MakeRandom(SCENE_STREAM))
{
}

RadarSignal
RadarSource::Draw(bool target)
{
    const ComplexMatrix sent = DrawNormal(m_spec.illuminators, m_spec.samples);
    const ComplexMatrix direct = Product(DrawChannel(), sent);
    RadarSignal signal{direct + DrawNormal(m_spec.sensors, m_spec.samples),
                       direct + DrawNormal(m_spec.sensors, m_spec.samples)};
    if (target)
    {
        const Index late = std::min(m_spec.echoDelay, m_spec.samples);
        ComplexMatrix echo(m_spec.illuminators, m_spec.samples);
        echo.leftCols(late) = DrawNormal(m_spec.illuminators, late); // Sent before the trial
        echo.rightCols(m_spec.samples - late) = sent.leftCols(m_spec.samples - late);
        for (Index t = 0; t < echo.cols(); ++t)
        {
            echo.col(t) *= std::polar(1.0, 2 * M_PI * m_spec.echoDoppler * static_cast<double>(t));
        }
        signal.surveillance += Product(DrawChannel(), echo);
    }
    for (Index i = 0; i < m_spec.sensors && m_spec.maxOffset > 0; ++i)
    {
        const Waveform mixer =
            MakeTone(m_offsets->GetValue(-1, 1) * m_spec.maxOffset, m_spec.samples);
        signal.surveillance.row(i) *= mixer.asDiagonal();
        signal.reference.row(i) *= mixer.asDiagonal();
    }
    return signal;
}

ComplexMatrix
RadarSource::DrawNormal(Index rows, Index columns)
{
    ComplexMatrix drawn(rows, columns);
    std::generate_n(reinterpret_cast<double*>(drawn.data()), 2 * drawn.size(), [&] {
        return m_random->GetValue(0, 0.5);
    });
    return drawn;
}

ComplexMatrix
RadarSource::DrawChannel()
{
    ComplexMatrix channel = DrawNormal(m_spec.sensors, m_spec.illuminators);
    channel.colwise().normalize();
    return channel *
           std::sqrt(static_cast<double>(m_spec.sensors) * std::pow(10, m_spec.snrDb / 10));
}

} // namespace ns3::dsvd
