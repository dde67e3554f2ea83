// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-neighbours.h"

#include <algorithm>
#include <cmath>

namespace ns3::dsvd
{

namespace
{

/// An estimate rests on so many times the broadcasts that first measured the link, at most.
constexpr double MEMORY_IN_PROBES = 4;

/// The mean of the tries covers so many frames, and the broadcasts weigh as much as so many.
constexpr double MOST_FRAMES = 32;
constexpr double BROADCASTS_AS_FRAMES = 4;

/// A link that has failed is taken to need so many tries, or twice as many as before.
constexpr double FAILED_TRIES = 8;

/// A full list of neighbours may have had no room for this node. Its link is then taken to be this
/// much worse outward than inward.
constexpr double UNLISTED_SHARE = 0.8;

/// The share for a link that is not known to work at all.
constexpr double LEAST_SHARE = 0.02;

/// Beyond this a link's cost grows slowly, so that a route's still fits an offer.
constexpr double HOPELESS_COST = 500;

} // namespace

Neighbours::Neighbours(const Link& link, NodeIndex self, uint32_t probes)
    : m_link(link),
      m_self(self),
      m_probes(probes),
      m_childCost(link.GetProfile().childCost)
{
}

Neighbour&
Neighbours::operator[](NodeIndex index)
{
    return m_all[index];
}

size_t
Neighbours::GetCount() const
{
    return m_all.size();
}

size_t
Neighbours::CountAudible() const
{
    double shares = 0;
    for (const auto& [index, neighbour] : m_all)
    {
        shares += (neighbour.heard + 1) / (neighbour.sent + 1);
    }
    return static_cast<size_t>(shares);
}

void
Neighbours::SetListening(bool listening)
{
    m_listeningSince =
        listening ? std::optional(m_listeningSince.value_or(m_link.Now())) : std::nullopt;
}

Neighbour&
Neighbours::Take(NodeIndex sender, const Beacon& beacon)
{
    Neighbour& neighbour = m_all[sender];
    neighbour.isSilent = false;
    if (beacon.addressed)
    {
        return neighbour;
    }
    const Time now = m_link.Now();
    const Time quiet = now - std::max(m_listeningSince.value_or(now), neighbour.lastHeard);
    const double spacings = quiet.GetDouble() / m_link.GetFrameTime().GetDouble() /
                            std::max<uint16_t>(beacon.spacing, 1);
    const auto gap = static_cast<uint16_t>(beacon.sequence - neighbour.sequence - 1);
    neighbour.sent += 1 + std::min({static_cast<double>(gap), std::round(spacings), m_probes});
    neighbour.heard += 1;
    const double fade = std::min(1.0, MEMORY_IN_PROBES * m_probes / neighbour.sent);
    neighbour.sent *= fade;
    neighbour.heard *= fade;
    neighbour.frames = std::max(neighbour.frames - 1, 0.0);
    neighbour.sequence = beacon.sequence;
    neighbour.lastHeard = now;
    return neighbour;
}

void
Neighbours::TakeHello(NodeIndex sender, const Beacon& hello)
{
    Take(sender, hello).epoch = {};
}

void
Neighbours::TakeOffer(NodeIndex sender, const Epoch& epoch, const TreeOffer& offer)
{
    Neighbour& neighbour = Take(sender, offer);
    neighbour.epoch = epoch;
    neighbour.isFellow = false;
    neighbour.cost = offer.cost;
    neighbour.hops = offer.hops;
    neighbour.followers = offer.followers;
    neighbour.prefersThis = offer.preferred == m_self;
    const auto listed = std::find_if(offer.heard.begin(), offer.heard.end(), [&](const auto& each) {
        return each.first == m_self;
    });
    if (listed != offer.heard.end())
    {
        neighbour.outward = listed->second;
    }
    else if (!offer.heard.empty() && offer.heard.size() >= offer.CountRoom(m_link.GetMtu()))
    {
        neighbour.outward =
            std::min(UNLISTED_SHARE * GetInward(neighbour), offer.heard.back().second);
    }
}

void
Neighbours::TakeDelivery(NodeIndex peer, uint32_t tries)
{
    Neighbour& neighbour = m_all[peer];
    neighbour.frames = std::min(neighbour.frames + 1, MOST_FRAMES);
    neighbour.tries += (std::max(tries, 1U) - neighbour.tries) / neighbour.frames;
}

void
Neighbours::Penalize(NodeIndex peer)
{
    Neighbour& neighbour = m_all[peer];
    neighbour.tries = std::clamp(2 * GetTries(neighbour), FAILED_TRIES, HOPELESS_COST);
    neighbour.frames = std::min(MOST_FRAMES, 2 * m_probes);
    neighbour.isSilent = true;
    neighbour.prefersThis = false;
}

void
Neighbours::Describe(TreeOffer& offer, NodeIndex peer) const
{
    for (const auto& [index, neighbour] : m_all)
    {
        if (peer == NO_NODE || index == peer)
        {
            offer.heard.emplace_back(index, GetInward(neighbour));
        }
    }
    std::stable_sort(offer.heard.begin(), offer.heard.end(), [](const auto& a, const auto& b) {
        return a.second > b.second;
    });
    offer.heard.resize(std::min(offer.heard.size(), offer.CountRoom(m_link.GetMtu())));
}

double
Neighbours::GetInward(const Neighbour& neighbour) const
{
    return std::max(neighbour.heard / std::max(neighbour.sent, m_probes * 2 / 3), 2 * LEAST_SHARE);
}

double
Neighbours::GetTries(const Neighbour& neighbour) const
{
    const double share = GetInward(neighbour) * std::max(neighbour.outward, LEAST_SHARE);
    if (neighbour.frames == 0)
    {
        return 1 / share;
    }
    return (neighbour.frames + BROADCASTS_AS_FRAMES) /
           (neighbour.frames / neighbour.tries + BROADCASTS_AS_FRAMES * share);
}

double
Neighbours::GetLinkCost(const Neighbour& neighbour) const
{
    // The tries are cubed, since a few broadcasts overrate a poor link, and its retries also
    // disturb its neighbours.
    const double tries = GetTries(neighbour);
    return std::min(tries * tries * tries, HOPELESS_COST + tries);
}

double
Neighbours::GetCost(const Neighbour& neighbour, bool followsIt) const
{
    const int others = std::max(neighbour.followers - (followsIt ? 1 : 0), 0);
    return neighbour.cost + GetLinkCost(neighbour) + m_childCost * others;
}

NodeIndex
Neighbours::FindCheapest(const Filter& passes) const
{
    std::pair best{double{INFINITY}, NO_NODE};
    for (const auto& [index, neighbour] : m_all)
    {
        if (passes(index, neighbour))
        {
            best = std::min(best, {GetCost(neighbour, false), index});
        }
    }
    return best.second;
}

std::vector<NodeIndex>
Neighbours::List(const Filter& passes) const
{
    std::vector<NodeIndex> list;
    for (const auto& [index, neighbour] : m_all)
    {
        if (passes(index, neighbour))
        {
            list.push_back(index);
        }
    }
    std::stable_sort(list.begin(), list.end(), [&](NodeIndex a, NodeIndex b) {
        return GetInward(m_all.at(a)) > GetInward(m_all.at(b));
    });
    return list;
}

} // namespace ns3::dsvd
