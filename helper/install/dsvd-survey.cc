// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-survey.h"

#include "ns3/dsvd-compat.h"
#include "ns3/dsvd-error.h"
#include "ns3/lr-wpan-error-model.h"

#include <algorithm>
#include <cmath>

namespace ns3::dsvd
{

namespace
{

/// At the edge, a frame's signal is so far above the noise. Half are lost so far below the edge.
constexpr double EDGE_OVER_NOISE_DB = 1.03;
constexpr double HALF_LOST_DB = 1.85;

/// A link, and the range from which on it is one.
using Candidate = std::pair<double, Topology::Link>;

std::vector<Candidate>
ListCandidates(const Topology& topology,
               const ChannelSpec& spec,
               const EnvironmentLossModel& environment)
{
    const auto toFactor = [&](double db) {
        return std::pow(10, db / (10 * spec.pathLossExponent));
    };
    std::vector<Candidate> candidates;
    const auto add = [&](NodeIndex from, NodeIndex to) {
        const double distance = CalculateDistance(topology.positions[from], topology.positions[to]);
        candidates.emplace_back(distance / toFactor(environment.GetFixedDb(from, to)),
                                Topology::Link{from, to});
    };
    if (topology.onlyLinks || environment.GetSpreadDb() == 0)
    {
        for (const Topology::Link& link : topology.links)
        {
            add(link.from, link.to);
        }
        return candidates;
    }
    std::vector<std::pair<NodeIndex, NodeIndex>> blocked;
    for (const auto& [a, b] : topology.blocked)
    {
        blocked.emplace_back(std::min(a, b), std::max(a, b));
    }
    std::sort(blocked.begin(), blocked.end());
    for (const auto& pair :
         FindPairsWithin(topology.positions,
                         topology.range * toFactor(EnvironmentLossModel::LINK_DEVIATIONS *
                                                   environment.GetSpreadDb())))
    {
        if (!std::binary_search(blocked.begin(), blocked.end(), pair))
        {
            add(pair.first, pair.second);
            add(pair.second, pair.first);
        }
    }
    return candidates;
}

std::vector<NodeIndex>
FindCutOffAt(Topology& topology, const std::vector<Candidate>& candidates, double range)
{
    topology.links.clear();
    for (const auto& [needed, link] : candidates)
    {
        if (needed <= range)
        {
            topology.links.push_back(link);
        }
    }
    return FindCutOff(topology.GetNodeCount(), SelectLinks(topology, 0, true));
}

/// The share of frames that a link keeps, by the dB that it has above the edge.
class Delivery
{
  public:
    Delivery(const ChannelSpec& spec,
             const Radio::Traits& radio,
             const EnvironmentLossModel& environment)
    {
        constexpr uint32_t FADES = 1000;
        for (uint32_t other = 1; other <= FADES; ++other)
        {
            m_fadesDb.push_back(environment.GetFadeDb(0, other, Time(0)));
        }
        std::sort(m_fadesDb.begin(), m_fadesDb.end());
        if (radio.isLrWpan)
        {
            m_wifi = MakeInterference(spec);
            m_edgeDbm = radio.edgeDbm + GetSensitivityLossDb(spec);
            m_graceDb = HALF_LOST_DB;
        }
    }

    double Get(double marginDb) const
    {
        const auto deep =
            std::lower_bound(m_fadesDb.begin(), m_fadesDb.end(), -marginDb - m_graceDb);
        return static_cast<double>(m_fadesDb.end() - deep) / static_cast<double>(m_fadesDb.size()) *
               GetUndisturbed(marginDb);
    }

    double GetUndisturbed(double marginDb) const
    {
        return m_wifi ? 1 - m_wifi->GetChanceToSpoil(MilliSeconds(4), m_edgeDbm + marginDb) : 1;
    }

  private:
    std::vector<double> m_fadesDb;
    Ptr<WifiInterference> m_wifi;
    double m_edgeDbm{0};
    double m_graceDb{1e-9};
};

void
SurveyMeasured(Topology& topology, const ChannelSpec& spec, const Radio::Traits& radio)
{
    constexpr uint32_t FRAME_BITS = 800;
    constexpr double LEAST = 0.01;
    const Delivery delivery(spec, radio, *MakeEnvironment(spec));
    const auto errors = CreateObject<LrWpanErrorModel>();
    for (Topology::Link& link : topology.links)
    {
        if (!link.rssiDbm && link.delivery > 0)
        {
            Refuse("the link from ",
                   topology.names[link.from],
                   " to ",
                   topology.names[link.to],
                   Spell(" has no signal strength, which a physical radio needs; add the column "
                         "rssi, or use {radio}=graph"));
        }
        const double marginDb = link.rssiDbm.value_or(-INFINITY) + spec.measuredGainDb -
                                GetSensitivityLossDb(spec) - radio.edgeDbm;
        const double share =
            errors->GetChunkSuccessRate(std::pow(10, (marginDb + EDGE_OVER_NOISE_DB) / 10),
                                        FRAME_BITS);
        link.delivery = share < LEAST ? 0 : share * delivery.GetUndisturbed(marginDb);
    }
}

void
SurveyPlaced(Topology& topology, const ChannelSpec& spec, const Radio::Traits& radio)
{
    const Ptr<EnvironmentLossModel> environment = MakeEnvironment(spec);
    const Delivery delivery(spec, radio, *environment);
    for (Topology::Link& link : topology.links)
    {
        // The path loss stops falling at a hundredth of the range.
        const double distance =
            std::max(CalculateDistance(topology.positions[link.from], topology.positions[link.to]),
                     topology.range / 100);
        const double marginDb = 10 * spec.pathLossExponent * std::log10(topology.range / distance) +
                                environment->GetFixedDb(link.from, link.to);
        link.rssiDbm = radio.edgeDbm + GetSensitivityLossDb(spec) + marginDb;
        link.delivery =
            std::min(link.delivery,
                     delivery.Get(spec.hopping.empty() ? std::max(marginDb, 0.0) : marginDb));
    }
}

/// Radios that hop meet the mean of their channels.
void
SurveyEachChannel(Topology& topology,
                  ChannelSpec spec,
                  const Radio::Traits& radio,
                  decltype(&SurveyPlaced) survey)
{
    if (spec.hopping.empty())
    {
        survey(topology, spec, radio);
        return;
    }
    std::vector<std::vector<Topology::Link>> channels;
    for (uint8_t channel : spec.hopping)
    {
        spec.channel = channel;
        Topology own =
            topology.channels.count(channel) > 0 ? *topology.channels.at(channel) : topology;
        survey(own, spec, radio);
        channels.push_back(std::move(own.links));
    }
    topology.links = AverageLinks(channels);
}

} // namespace

void
SurveyLinks(Topology& topology, const ChannelSpec& spec, const Radio::Traits& radio)
{
    if (topology.measured)
    {
        SurveyEachChannel(topology, spec, radio, SurveyMeasured);
        return;
    }
    if (topology.positions.size() != topology.GetNodeCount() || topology.range <= 0)
    {
        return; // The radio refuses that
    }
    const Ptr<EnvironmentLossModel> environment = MakeEnvironment(spec);
    if (environment->GetSpreadDb() > 0)
    {
        std::vector<std::string> names;
        for (NodeIndex node :
             FindCutOffAt(topology, ListCandidates(topology, spec, *environment), topology.range))
        {
            names.push_back(topology.names[node]);
        }
        if (!names.empty())
        {
            Refuse("in this environment the network is cut: shadowing leaves ",
                   NameNodes(names),
                   " out of reach at a range of ",
                   topology.range,
                   Spell(" m; raise {range} or {txPower}, or try another RngRun"));
        }
    }
    SurveyEachChannel(topology, spec, radio, SurveyPlaced);
}

void
KeepDegree(Topology& topology, const ChannelSpec& spec)
{
    const Ptr<EnvironmentLossModel> environment = MakeEnvironment(spec);
    if (environment->GetSpreadDb() == 0 || topology.links.empty())
    {
        return;
    }
    std::vector<Candidate> candidates = ListCandidates(topology, spec, *environment);
    std::sort(candidates.begin(), candidates.end(), [](const Candidate& a, const Candidate& b) {
        return a.first < b.first;
    });
    constexpr double STEP = 1.02;
    constexpr double ROUNDING = 1 + 1e-9;
    topology.range =
        ROUNDING * candidates[std::min(topology.links.size(), candidates.size()) - 1].first;
    while (!FindCutOffAt(topology, candidates, topology.range).empty() &&
           topology.range < candidates.back().first)
    {
        topology.range *= STEP;
    }
}

} // namespace ns3::dsvd
