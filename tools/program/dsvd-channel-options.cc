// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-channel-options.h"

#include "ns3/double.h"
#include "ns3/dsvd-csv-writer.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-mac.h"
#include "ns3/dsvd-network-options.h"
#include "ns3/dsvd-radio.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

namespace
{

/// The options that stand for a number of an Environment.
const std::vector<std::pair<std::string, double Environment::*>> NUMBERS{
    {"shadowing", &Environment::shadowingDb},
    {"asymmetry", &Environment::asymmetryDb},
    {"channelSpread", &Environment::channelSpreadDb},
    {"fading", &Environment::fadingKDb},
    {"interference", &Environment::interference}};

void
ForbidWhatCannotBeModelled(const Options& options, const Radio::Traits& radio)
{
    const std::string where = "to --radio=" + options.GetText("radio");
    if (!radio.physical)
    {
        options.Forbid({"environment", "shadowing", "asymmetry", "fading", "coherence"},
                       where + ", which has no signal strengths; use --radio=lrwpan");
    }
    if (!radio.isLrWpan)
    {
        options.Forbid({"channelSpread", "interference", "sensitivity"},
                       where + ", since it is modelled for the 802.15.4 PHY; use --radio=lrwpan");
    }
    if (!radio.takesMotes)
    {
        options.Forbid({"mote"},
                       where + ", since a mote has an 802.15.4 radio; use --radio=lrwpan or graph");
    }
    if (!radio.sendsFrames)
    {
        options.Forbid({"clockDrift", "mains", "gateway"},
                       where + ", which sends no frames; use --radio=graph");
    }
    if (options.IsGiven("links"))
    {
        options.Forbid({"environment", "shadowing", "asymmetry", "channelSpread"},
                       "together with --links, whose strengths hold all fixed losses already");
    }
    else
    {
        options.Forbid({"replay"}, "without a k7 trace in --links");
    }
    if (!options.IsGiven("links") && !radio.isLrWpan)
    {
        options.Forbid({"channel"}, where + " without a k7 trace in --links");
    }
    if (const int64_t channel = options.GetInteger("channel");
        radio.isLrWpan && channel >= 0 && (channel < 11 || channel > 26))
    {
        Refuse("--channel=", channel, " must be an 802.15.4 channel at 2.4 GHz, from 11 to 26");
    }
}

} // namespace

void
AddChannelOptions(Options& options)
{
    options.AddChoice("environment",
                      "A kind of place, which sets the path loss and the next six options",
                      GetEnvironmentNames());
    options.AddReal("shadowing",
                    "Standard deviation in dB of a fixed loss for each pair",
                    NAN,
                    0,
                    30);
    options.AddReal("asymmetry",
                    "That of the difference between a pair's two directions",
                    NAN,
                    0,
                    30);
    options.AddReal("channelSpread", "That of a pair's loss over the 16 channels", NAN, 0, 30);
    options.AddReal("fading",
                    "Rician K in dB; 100 for no fading",
                    NAN,
                    -100,
                    EnvironmentLossModel::NO_FADING_DB);
    options.AddTime("coherence",
                    "How long a fade lasts, such as 200ms; 0s for the environment's, or else 1s");
    options.AddReal(
        "interference",
        "Share of the time that Wi-Fi is on the air, on each of its channels 1, 6 and 11",
        NAN,
        0,
        1);
    options.AddFlag("replay", "A k7 trace's links change with its time, in place of their means");
    Choices motes = ListMotes();
    motes.insert(motes.begin(), "none");
    options.AddChoice("mote", "The nodes' hardware", motes);
    options.AddReal("sensitivity",
                    "dBm at which 99 % of 20-byte frames arrive, in place of the mote's or ns-3's",
                    NAN,
                    -150,
                    0);
    options.AddAttribute("arithmetic", "ns3::dsvd::SensorApplication", "Arithmetic");
    options.AddReal(
        "clockDrift",
        "Each clock's rate is uniform within so many ppm; if not given 0, or 30 with a mote",
        NAN,
        0,
        1e4);
    options.AddText("mains", "Nodes with no battery, by name, such as 0,7");
    options.AddFlag("gateway",
                    "The sink is wired to a computer: no battery, no limit on memory, and it "
                    "computes for free");
}

void
SettleChannelOptions(Options& options)
{
    const Radio::Traits radio = MakeRadio(options.GetText("radio"))->GetTraits();
    ForbidWhatCannotBeModelled(options, radio);
    if (const ChannelSpec set = MakeChannelSpec(options.GetText("environment"));
        options.IsGiven("environment"))
    {
        options.Imply("pathLossExponent", FormatNumber(set.pathLossExponent));
        for (const auto& [name, member] : NUMBERS)
        {
            const bool modelled =
                radio.isLrWpan || (name != "channelSpread" && name != "interference");
            options.Imply(name, FormatNumber(modelled ? set.environment.*member : 0));
        }
        options.Imply("coherence", FormatNumber(set.environment.coherence.GetSeconds()));
    }
    if (options.IsGiven("fading"))
    {
        options.Imply("coherence", FormatNumber(Environment().coherence.GetSeconds()));
    }
    else
    {
        options.Forbid({"coherence"}, "without --fading");
    }
    if (options.IsGiven("coherence") && options.GetTime("coherence") < MicroSeconds(1))
    {
        Refuse("--coherence must be at least 1us");
    }
    if (const Ptr<Mote> mote = ReadMote(options))
    {
        options.Imply("clockDrift", FormatNumber(mote->GetClockDriftPpm()));
        if (radio.isLrWpan)
        {
            options.Imply("sensitivity", FormatNumber(mote->GetSensitivityDbm()));
        }
    }
    if (options.IsGiven("arithmetic") && radio.sendsFrames)
    {
        options.Imply("precision", "32");
    }
    // What so few bits can give, over a long stream
    if (options.GetText("precision") == "16" || options.IsGiven("arithmetic"))
    {
        options.Imply("accuracy", options.GetText("precision") == "16" ? "2e-3" : "1e-4");
    }
}

std::vector<uint8_t>
ReadHopping(const Options& options)
{
    return CreateByName<Mac>(options.GetText("mac"), "MAC")->GetNeeds({}).hopping;
}

ChannelSpec
ReadChannelSpec(const Options& options)
{
    ChannelSpec spec = MakeChannelSpec(options.GetText("environment"));
    spec.pathLossExponent = GetPathLossExponent(options);
    for (const auto& [name, member] : NUMBERS)
    {
        spec.environment.*member =
            options.IsGiven(name) ? options.GetReal(name) : Environment().*member;
    }
    if (options.IsGiven("coherence"))
    {
        spec.environment.coherence = options.GetTime("coherence");
    }
    if (options.IsGiven("channel") && MakeRadio(options.GetText("radio"))->GetTraits().isLrWpan)
    {
        spec.channel = options.GetInteger("channel");
    }
    spec.sensitivityDbm =
        options.IsGiven("sensitivity") ? options.GetReal("sensitivity") : spec.sensitivityDbm;
    spec.hopping = ReadHopping(options);
    spec.measuredGainDb = options.IsGiven("txPower") ? options.GetReal("txPower") : 0;
    return spec;
}

Ptr<Mote>
ReadMote(const Options& options)
{
    if (!options.IsGiven("mote"))
    {
        return nullptr;
    }
    const Ptr<Mote> mote = MakeMote(options.GetText("mote"));
    if (options.IsGiven("txPower"))
    {
        mote->SetAttribute("TxPowerDbm", DoubleValue(options.GetReal("txPower")));
    }
    if (options.IsGiven("sensitivity"))
    {
        mote->SetAttribute("SensitivityDbm", DoubleValue(options.GetReal("sensitivity")));
    }
    if (options.IsGiven("clockDrift"))
    {
        mote->SetAttribute("ClockDriftPpm", DoubleValue(options.GetReal("clockDrift")));
    }
    mote->Check();
    return mote;
}

} // namespace ns3::dsvd
