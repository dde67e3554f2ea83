// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-radar-scene.h"

#include "ns3/dsvd-streams.h"

namespace ns3::dsvd
{

RadarScene::RadarScene(Ptr<const RadarGeometry> geometry, const RadarSceneSpec& spec)
    : m_geometry(geometry),
      m_spec(spec),
      m_length(GetFastLength(spec.samples)),
      m_random(static_cast<uint64_t>(MakeRandom(DATA_STREAM)->GetValue(0, 0x1p53)))
{
    // They are drawn even if they are not used, so that clutter changes nothing else in a run.
    constexpr Index SCATTERERS = 10;
    std::vector<Eigen::Vector2d> scatterers;
    for (Index i = 0; i < SCATTERERS; ++i)
    {
        scatterers.emplace_back(DrawTarget().position - geometry->transmitter);
    }
    const Eigen::Matrix2Xd baselines = geometry->GetBaselines();
    for (Index i = 0; i < baselines.cols(); ++i)
    {
        Waveform response = Waveform::Constant(m_length, DrawPhasor(spec.directDb));
        const Waveform gains = DrawNoise(SCATTERERS).normalized();
        for (Index k = 0; k < SCATTERERS && spec.clutterDb; ++k)
        {
            const BistaticPath path(baselines.col(i), scatterers[k]);
            response += gains[k] * std::pow(10, *spec.clutterDb / 20) *
                        GetResponse(path.excess / geometry->GetSampleMetres());
        }
        m_statics.push_back(std::move(response));
    }
}

RadarTarget
RadarScene::DrawTarget()
{
    const Eigen::Matrix2d box = m_geometry->GetBox();
    const Eigen::Vector2d shares{DrawUniform(), DrawUniform()};
    const double speed = m_geometry->maxSpeed * (1 + DrawUniform()) / 2;
    const Complex velocity = speed * DrawPhasor(0);
    return {box.col(0) + shares.cwiseProduct(box.col(1) - box.col(0)),
            {velocity.real(), velocity.imag()}};
}

RadarSignal
RadarScene::Draw(const std::optional<RadarTarget>& target)
{
    constexpr double SECONDS_SINCE_SET = 1; // In which the receivers' clocks have drifted apart
    const RadarGeometry& geometry = *m_geometry;
    const Eigen::Matrix2Xd baselines = geometry.GetBaselines();
    const Index n = baselines.cols();
    const Index t = m_spec.samples;
    const Waveform sent = DrawNoise(m_length) * std::sqrt(m_length);
    const Waveform gains =
        DrawNoise(n).normalized() * std::sqrt(n) * std::pow(10, m_spec.echoDb / 20);
    RadarSignal signal{ComplexMatrix(n, t), ComplexMatrix(n, t)};
    for (Index i = 0; i < n; ++i)
    {
        const double drift = 1e-6 * m_spec.driftPpm * (2 * DrawUniform() - 1);
        const Waveform direct = GetResponse(baselines.col(i).norm() / geometry.GetSampleMetres() +
                                            drift * SECONDS_SINCE_SET * geometry.sampleRate);
        const Waveform arrived = sent.cwiseProduct(direct);
        Waveform heard = ConvolveSpectra(arrived, m_statics[i]).head(t);
        if (target)
        {
            const BistaticPath path(baselines.col(i), target->position - geometry.transmitter);
            const double hertz = path.GetClosing(target->velocity) / geometry.GetWavelength();
            const Waveform echo =
                ConvolveSpectra(arrived, GetResponse(path.excess / geometry.GetSampleMetres()));
            heard += gains[i] * echo.head(t).cwiseProduct(MakeTone(hertz / geometry.sampleRate, t));
        }
        const Waveform mixer =
            DrawPhasor(0) * MakeTone(-drift * geometry.carrier / geometry.sampleRate, t);
        const Complex gain = DrawPhasor(m_spec.referenceDb);
        signal.surveillance.row(i) = heard.cwiseProduct(mixer) + DrawNoise(t);
        signal.reference.row(i) =
            gain * ConvolveSpectra(sent, direct).head(t).cwiseProduct(mixer) + DrawNoise(t);
    }
    return signal;
}

double
RadarScene::DrawUniform()
{
    return m_random.For(m_draws++).GetFineUniform();
}

Complex
RadarScene::DrawPhasor(double powerDb)
{
    return std::polar(std::pow(10, powerDb / 20), 2 * M_PI * DrawUniform());
}

Waveform
RadarScene::DrawNoise(Index count)
{
    Waveform noise(count);
    std::generate(noise.begin(), noise.end(), [&] {
        return M_SQRT1_2 * m_random.For(m_draws++).GetNormals();
    });
    return noise;
}

Waveform
RadarScene::GetResponse(double samples) const
{
    // The upper half of a spectrum holds the negative frequencies.
    Waveform response = MakeTone(-samples / static_cast<double>(m_length), m_length);
    response.tail(m_length / 2) *= std::polar(1.0, 2 * M_PI * samples);
    return response;
}

} // namespace ns3::dsvd
