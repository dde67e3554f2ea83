// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/double.h"
#include "ns3/dsvd-algorithm-options.h"
#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-deployment-options.h"
#include "ns3/dsvd-duration.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-evaluation.h"
#include "ns3/dsvd-experiment.h"
#include "ns3/dsvd-owners.h"
#include "ns3/dsvd-programs.h"
#include "ns3/dsvd-svd-report.h"
#include "ns3/dsvd-synthetic.h"
#include "ns3/dsvd-tracking-log.h"
#include "ns3/dsvd-type-names.h"

#include <iostream>

namespace ns3::dsvd
{

namespace
{

void
AddOptions(Options& options)
{
    AddAlgorithmOptions(options, "raSvd1");
    options.AddAttribute("center", "ns3::dsvd::RaSvd1", "Center");
    options.AddAttribute("forget", "ns3::dsvd::RaSvd1", "Forget");
    options.AddAttribute("window", "ns3::dsvd::RaSvd1", "Window");
    options.AddAttribute("block", "ns3::dsvd::MergeSvd", "Block");
    options.AddReal(
        "resolution",
        "collect and mergeSvd round to this step, in the data's unit, and send short codes",
        NAN,
        -INFINITY,
        INFINITY);
    options.AddAttribute("coding", "ns3::dsvd::MergeSvd", "Coding");
    options.AddAttribute("iterations", "ns3::dsvd::Lanczos", "Iterations");
    options.AddAttribute("gaps", "ns3::dsvd::RaSvd1", "Gaps");
    options.AddAttribute("alarm", "ns3::dsvd::RaSvd1", "Alarm");
    options.AddAttribute("probation", "ns3::dsvd::RaSvd1", "Probation");
    options.AddInteger("scoreRank",
                       "How many leading values the errors cover; 0 for all that are tracked",
                       0,
                       0,
                       INT32_MAX);
    AddDataOptions(options, "R or X", "Y, for the SVD of X Y^H or for cca");
    options.AddText("owners", "File of sensor,node, where a node holds several sensors");
    options.AddInteger("samples",
                       "How many samples to take from the file or to make; 0 for all, or else 100",
                       0,
                       0,
                       INT32_MAX);
    options.AddText("spectrum",
                    "Singular values of the synthetic data, such as 4,3,2,1; without it 10, 10/4, "
                    "10/9 and so on");
    options.AddReal(
        "noiseFloor",
        "The values beyond the spectrum are uniform from 0 to this share of its smallest",
        0,
        0,
        1);
    options.AddReal("drift",
                    "Radians by which the synthetic data's subspace turns with each sample",
                    0,
                    0,
                    M_PI);
    options.AddReal("field",
                    "Make the synthetic data a smooth field, which varies over this share of the "
                    "network's side, such as 0.3",
                    0,
                    0,
                    100);
    options.AddReal("fieldNoise",
                    "Standard deviation of the noise on that field, whose own is 1",
                    FieldSpec().noise,
                    0,
                    1e6);
    options.AddFlag("complex", "Make the synthetic data complex");
    Experiment::AddOptions(options);
}

void
ConfigureResolution(const Options& options, ObjectFactory& factory)
{
    if (options.IsGiven("resolution"))
    {
        if (TypeId::AttributeInformation any;
            !factory.GetTypeId().LookupAttributeByName("Resolution", &any))
        {
            options.Forbid({"resolution"},
                           "to " + options.GetText("algorithm") +
                               "; use collect or mergeSvd, or --precision=16");
        }
        if (!(options.GetReal("resolution") > 0))
        {
            Refuse("--resolution=",
                   options.GetText("resolution"),
                   " must be positive: give the step in the data's unit, such as 0.01, or leave it "
                   "out for no rounding");
        }
        factory.Set("Resolution", DoubleValue(options.GetReal("resolution")));
    }
    if (!factory.Create<Algorithm>()->GetCoding())
    {
        options.Forbid({"coding"}, "without --resolution");
    }
}

std::vector<double>
ParseSpectrum(const std::string& text)
{
    std::vector<double> values;
    std::istringstream list(text);
    for (std::string item; std::getline(list, item, ',');)
    {
        char* end = nullptr;
        values.push_back(std::strtod(item.c_str(), &end));
        if (item.empty() || *end != 0 || !std::isfinite(values.back()) || values.back() < 0)
        {
            Refuse("--spectrum: '",
                   item,
                   "' must be a number that is not negative, as in --spectrum=4,3,2,1");
        }
    }
    return values;
}

void
MakeData(const Options& options,
         Index samples,
         const Algorithm& algorithm,
         const Topology& topology,
         DataPair& data)
{
    if (options.IsGiven("field"))
    {
        options.Forbid({"spectrum", "noiseFloor", "drift", "owners"}, "together with --field");
        if (topology.positions.empty() || algorithm.GetScenario() == 2)
        {
            Refuse("--field makes one matrix over the nodes' positions; use an algorithm for one "
                   "stream, and --positions or --topology=geometric");
        }
        data.x.values = MakeField({topology.positions,
                                   samples,
                                   options.GetFlag("complex"),
                                   options.GetReal("field"),
                                   options.GetReal("fieldNoise")});
        return;
    }
    options.Forbid({"fieldNoise"}, "without --field");
    if (!options.IsGiven("spectrum"))
    {
        options.Forbid({"noiseFloor"}, "without --spectrum");
    }
    const SyntheticSpec spec{static_cast<Index>(data.x.names.size()),
                             samples,
                             options.GetFlag("complex"),
                             ParseSpectrum(options.GetText("spectrum")),
                             options.GetReal("noiseFloor"),
                             options.GetReal("drift")};
    data.x.values = MakeSyntheticData(spec);
    if (algorithm.GetScenario() == 2)
    {
        data.y = algorithm.GetTraits().keepsYApart ? MakeCorrelatedY(spec) : MakeSyntheticY(spec);
    }
}

/// Cuts the files' data to so many samples, or repeats it.
void
FitData(Index samples, DataPair& data)
{
    if (const auto warning = WarnOfRepeat(data.x.values.GetColumns(), samples))
    {
        data.x.warnings.push_back(*warning);
    }
    data.x.values = Repeat(data.x.values, samples);
    data.x.gaps = Repeat(data.x.gaps, samples);
    data.y = Repeat(data.y, samples);
    data.gapsOfY = Repeat(data.gapsOfY, samples);
}

Index
ChooseSamples(const Options& options, const DataSet& data)
{
    for (const Index samples : {ReadDuration(options, "samples"),
                                data.values.GetColumns(),
                                Index{options.GetInteger("samples")}})
    {
        if (samples > 0)
        {
            return samples;
        }
    }
    return SyntheticSpec().samples;
}

/// The network, with each sensor at its node. Gives the sensors names if they have none.
Topology
PlaceSensors(Experiment& experiment, const Options& options, DataSet& data)
{
    if (!options.IsGiven("owners"))
    {
        Topology topology = experiment.MakeNetwork(data.values.GetRows(), data.names);
        data.names = topology.names;
        return topology;
    }
    const Owners owners(options.GetText("owners"));
    const std::vector<std::string> nodes = owners.ListNodes();
    // A network that is given may also have nodes that only relay.
    const bool given = options.IsGiven("positions") || options.IsGiven("links") ||
                       options.GetInteger("nodes") > static_cast<int64_t>(nodes.size());
    Topology topology =
        given ? experiment.MakeNetwork() : experiment.MakeNetwork(nodes.size(), nodes);
    data.names = data.names.empty() ? owners.NameSensors(data.values.GetRows()) : data.names;
    const std::vector<std::string> warnings = owners.GetWarnings();
    data.warnings.insert(data.warnings.end(), warnings.begin(), warnings.end());
    experiment.GetHelper().SetOwners(owners.Match(data.names, topology.names));
    return topology;
}

Workload
EstimateWorkload(const Options& options,
                 const Topology& topology,
                 const DataSet& data,
                 const Algorithm::Traits& traits)
{
    const auto samples = static_cast<double>(ChooseSamples(options, data));
    const auto sensors = static_cast<double>(data.names.size());

    const auto rank = static_cast<double>(options.GetInteger("rank"));
    const double tracked = std::min(rank > 0 ? rank : sensors,
                                    traits.keepsSquare ? sensors : std::min(sensors, samples));
    return EstimateSvdWorkload(static_cast<double>(topology.GetNodeCount()),
                               sensors,
                               samples,
                               tracked,
                               data.values.IsComplex() || options.GetFlag("complex"),
                               traits.sumsV);
}

int
RunSvd(int argc, char** argv)
{
    Options options("svd", "One decentralized SVD, scored against LAPACK.");
    AddOptions(options);
    options.Parse(argc, argv);
    ObjectFactory factory = ConfigureAlgorithm(options, options.GetText("algorithm"));
    options.Configure(factory,
                      {"center",
                       "forget",
                       "window",
                       "block",
                       "gaps",
                       "alarm",
                       "probation",
                       "coding",
                       "iterations"});
    ConfigureResolution(options, factory);
    const Ptr<const Algorithm> algorithm = factory.Create<Algorithm>();
    const Algorithm::Traits traits = algorithm->GetTraits();
    MakeEvaluation(traits.evaluation); // So that a wrong name is refused before the run
    Experiment experiment(options);

    if (options.IsGiven("data"))
    {
        options.Forbid({"complex", "spectrum", "noiseFloor", "drift", "field", "fieldNoise"},
                       "together with --data");
    }
    const auto shared = std::make_shared<DataPair>(traits.keepsYApart ? ReadSeparateData(options)
                                                                      : ReadDataPair(options));
    DataPair& data = *shared;
    const Topology topology = PlaceSensors(experiment, options, data.x);
    const AnyMatrix& x = data.x.values;
    experiment.Expect(EstimateWorkload(options, topology, data.x, traits));
    if (!options.IsGiven("data"))
    {
        MakeData(options, ChooseSamples(options, data.x), *algorithm, topology, data);
    }
    else if (options.IsGiven("duration"))
    {
        FitData(ChooseSamples(options, data.x), data);
    }
    const ScoreSpec spec{options.GetInteger("scoreRank"),
                         options.GetReal("accuracy"),
                         traits.isBatch};
    if (const Index tracked = options.GetInteger("rank");
        spec.rank > (tracked > 0 ? tracked : x.GetRows()))
    {
        Refuse("--scoreRank=",
               spec.rank,
               " is above the ",
               tracked > 0 ? tracked : x.GetRows(),
               " values that are tracked; lower it");
    }

    experiment.GetHelper().SetAlgorithm(factory);
    experiment.GetHelper().ShareData({shared, &x}, {shared, &data.y});
    experiment.GetHelper().SetGaps(data.x.gaps);
    const Weighting weighting = algorithm->GetWeighting();
    std::unique_ptr<TrackingLog> tracking;
    Result result = experiment.Run(topology, [&](const ApplicationContainer& applications) {
        if (options.GetFlag("trace") && !traits.keepsYApart)
        {
            tracking = TrackingLog::Open(experiment.GetFolder().Stage("tracking.csv"),
                                         *Monitor::Of(applications),
                                         x,
                                         data.y,
                                         weighting,
                                         spec);
        }
    });
    if (tracking)
    {
        tracking->Close();
    }
    std::cout << options.GetText("algorithm") << " of " << x.GetRows() << " sensors and "
              << x.GetColumns() << " samples; " << experiment.DescribeNetwork() << '\n';
    WarnOfSecondPass(result, options, factory);
    ReportSvd(experiment, result, *algorithm, data, spec);
    return experiment.Finish(result);
}

} // namespace

int
SvdMain(int argc, char** argv)
{
    return RunProgram([&] { return RunSvd(argc, argv); });
}

} // namespace ns3::dsvd
