// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-radar-setting.h"

#include "ns3/dsvd-cell-text.h"
#include "ns3/dsvd-channel-options.h"
#include "ns3/dsvd-data-options.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-iq-file.h"

#include <iomanip>

namespace ns3::dsvd
{

namespace
{

/// The option's value, or else the one that the recordings state. All that state one must agree.
std::optional<double>
FindTuning(const Options& options, const std::string& option, std::optional<double> Tuning::*part)
{
    std::optional<double> value;
    std::string source = "--" + option;
    if (options.IsGiven(option))
    {
        value = options.GetReal(option);
    }
    for (const char* name : {"data", "dataY", "quietData", "quietDataY"})
    {
        for (const Tuning& tuning : ReadTunings(options.GetText(name)))
        {
            const std::optional<double> stated = tuning.*part;
            if (stated && value && std::abs(*stated / *value - 1) > 1e-3)
            {
                Refuse(tuning.path,
                       " states a ",
                       option,
                       " of ",
                       std::setprecision(10),
                       *stated,
                       " Hz, but ",
                       source,
                       " gives ",
                       *value,
                       "; correct one, or leave it out");
            }
            if (stated && !value)
            {
                value = stated;
                source = tuning.path;
            }
        }
    }
    return value;
}

Eigen::Vector2d
ReadTransmitter(const Options& options)
{
    const std::vector<std::string> parts = GetList(options, "transmitter");
    Eigen::Vector2d place(NAN, NAN);
    for (Index axis = 0; axis < 2 && parts.size() == 2; ++axis)
    {
        const Complex value = ParseNumber(parts[axis], '.').value_or(NAN);
        place[axis] = value.imag() == 0 ? value.real() : NAN;
    }
    if (!place.allFinite())
    {
        Refuse("--transmitter=",
               options.GetText("transmitter"),
               " must be X,Y in metres, such as 1500,-200");
    }
    if (!options.IsGiven("positions"))
    {
        Refuse("--transmitter stands on the map of the receivers; give that as --positions, a file "
               "of node,x,y in metres");
    }
    return place;
}

} // namespace

void
RadarSetting::AddOptions(Options& options)
{
    const RadarSceneSpec scene;
    options.AddReal("sampleRate",
                    "A receiver's samples a second; without it, time is not real",
                    NAN,
                    1,
                    1e12);
    options.AddReal("carrier",
                    "The transmitter's frequency in Hz; 600e6 for synthetic trials",
                    NAN,
                    1,
                    1e13);
    options.AddText("transmitter",
                    "Where the illuminator stands, as X,Y in the metres of --positions");
    options.AddReal("maxSpeed",
                    "The fastest target to search for, in m/s; 100 with a transmitter",
                    NAN,
                    1e-3,
                    1e6);
    options.AddReal("referenceSnr",
                    "In a synthetic scene, the reference channel's dB over its noise",
                    scene.referenceDb,
                    -100,
                    100);
    options.AddReal("directSnr",
                    "The same of the direct path in the surveillance channel",
                    scene.directDb,
                    -100,
                    100);
    options.AddReal("clutter",
                    "The same of the static echoes there; none if not given",
                    NAN,
                    -100,
                    100);
}

RadarSetting::RadarSetting(const Options& options)
    : sampleRate(FindTuning(options, "sampleRate", &Tuning::sampleRate)),
      m_carrier(FindTuning(options, "carrier", &Tuning::carrier))
{
    const auto tuned = CreateObject<RadarGeometry>();
    const bool isSynthetic = !options.IsGiven("data");
    if (options.IsGiven("transmitter"))
    {
        geometry = tuned;
        geometry->transmitter = ReadTransmitter(options);
        options.Forbid(
            {"illuminators", "echoDelay", "echoDoppler"},
            "together with --transmitter, since the echo then follows from the geometry");
    }
    if (!geometry || !isSynthetic)
    {
        options.Forbid({"referenceSnr", "directSnr", "clutter"},
                       "except to a synthetic scene, which has a --transmitter and no --data");
    }
    const bool needsTuning = geometry || options.IsGiven("maxSpeed");
    if (!sampleRate && (needsTuning || options.IsGiven("carrier")))
    {
        Refuse("--transmitter, --maxSpeed and --carrier need the receivers' --sampleRate, such as "
               "1e6");
    }
    if (!sampleRate && isSynthetic && options.GetReal("clockDrift") > 0)
    {
        sampleRate = tuned->sampleRate;
        warnings.emplace_back("the receivers' carrier offsets are those of --sampleRate=1e6 and "
                              "--carrier=600e6; give your own");
    }
    if (sampleRate && isSynthetic)
    {
        const Ptr<Mote> mote = ReadMote(options);
        m_carrier = m_carrier.value_or(tuned->carrier);
        m_driftPpm = options.IsGiven("clockDrift") ? options.GetReal("clockDrift")
                     : mote                        ? mote->GetClockDriftPpm()
                                                   : RadarSceneSpec().driftPpm;
    }
    if (!needsTuning)
    {
        return;
    }
    if (!m_carrier)
    {
        Refuse("--transmitter and --maxSpeed need the recording's --carrier in Hz, such as 600e6");
    }
    tuned->sampleRate = *sampleRate;
    tuned->carrier = *m_carrier;
    tuned->maxSpeed = options.IsGiven("maxSpeed") ? options.GetReal("maxSpeed") : tuned->maxSpeed;
    maxDoppler = tuned->GetMaxDoppler();
    if (maxDoppler > 0.5)
    {
        Refuse("a target at ",
               tuned->maxSpeed,
               " m/s shifts the echo by more than half the sample "
               "rate; lower --maxSpeed, and check that --sampleRate and --carrier are in Hz");
    }
}

void
RadarSetting::Place(const Topology& topology)
{
    if (!geometry)
    {
        return;
    }
    const auto [low, high] =
        std::minmax_element(topology.positions.begin(),
                            topology.positions.end(),
                            [](const Vector& a, const Vector& b) { return a.z < b.z; });
    if (high->z - low->z > geometry->GetSampleMetres() / 2)
    {
        warnings.push_back(Text("the radar works in a plane, and leaves out the ",
                                high->z - low->z,
                                " m by which the receivers' heights differ"));
    }
    geometry->receivers.resize(2, static_cast<Index>(topology.positions.size()));
    for (Index i = 0; i < geometry->receivers.cols(); ++i)
    {
        geometry->receivers.col(i) << topology.positions[i].x, topology.positions[i].y;
    }
}

double
RadarSetting::GetMaxOffset() const
{
    return m_driftPpm ? 1e-6 * *m_driftPpm * *m_carrier / *sampleRate : 0;
}

RadarScene
RadarSetting::MakeScene(const Options& options, Index samples) const
{
    return {geometry,
            {samples,
             options.GetReal("snr"),
             options.GetReal("referenceSnr"),
             options.GetReal("directSnr"),
             options.IsGiven("clutter") ? std::optional(options.GetReal("clutter")) : std::nullopt,
             *m_driftPpm}};
}

void
RadarSetting::Report(Summary& summary, Result& result, Index samples) const
{
    summary.Set("scene.sampleRate", sampleRate);
    summary.Set("scene.carrier", m_carrier);
    summary.Set("scene.driftPpm", m_driftPpm);
    for (const std::string& warning : warnings)
    {
        result.Warn(Status::OK, warning);
    }
    if (!geometry)
    {
        return;
    }
    summary.Set("scene.transmitterX", geometry->transmitter[0]);
    summary.Set("scene.transmitterY", geometry->transmitter[1]);
    const double seconds = static_cast<double>(samples) / geometry->sampleRate;
    if (2 * geometry->maxSpeed * seconds > geometry->GetSampleMetres())
    {
        result.Warn(Status::OK,
                    "a real target at --maxSpeed changes its delay by over a sample in one block, "
                    "which neither the search nor a synthetic scene follows; take shorter blocks");
    }
    if (maxDoppler * static_cast<double>(samples) < 1)
    {
        result.Warn(
            Status::OK,
            "even at --maxSpeed an echo turns by less than a cycle in one block, so much of "
            "it is taken for clutter; take longer blocks, and check that --carrier is in Hz");
    }
}

} // namespace ns3::dsvd
