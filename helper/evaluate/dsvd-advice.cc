// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-advice.h"

#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-attributes.h"
#include "ns3/dsvd-choice.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

namespace
{

void
AddBetterSums(Choices& remedies, const Monitor& monitor)
{
    const SensorApplication& application = *monitor.GetApplications().front();
    const Ptr<Consensus> consensus = monitor.GetPlan().consensus.Create<Consensus>();
    if (application.GetNumberBytes() < sizeof(double))
    {
        remedies.push_back(Spell("{arithmetic}=64"));
    }
    if (application.GetPort() && ReadAttribute(application, "Precision") != "64")
    {
        remedies.push_back(Spell("{precision}=64"));
    }
    if (const std::string rounds = ReadAttribute(*consensus, "Rounds"); !rounds.empty())
    {
        remedies.push_back(rounds == "0" ? Spell("a lower {tolerance}") : Spell("more {rounds}"));
    }
    if (!consensus->GetAllNeeds().exact)
    {
        remedies.push_back(Spell("{consensus}=tree"));
    }
}

} // namespace

std::string
SuggestBetterSums(const Monitor& monitor)
{
    const Consensus::Needs needs = monitor.GetPlan().consensus.Create<Consensus>()->GetAllNeeds();
    const auto& applications = monitor.GetApplications();
    const auto any = [&](auto holds) {
        return std::any_of(applications.begin(), applications.end(), holds);
    };
    if (!applications.front()->IsAgreed() && any([](const SensorApplication* each) {
            return each->GetState() == SensorApplication::State::DEAD;
        }))
    {
        return Spell(": nodes learn of a death only as they agree, so use {agree}=true");
    }
    if (needs.rounds && !needs.survivesLoss && !needs.reliableRounds &&
        any([](const SensorApplication* each) {
            return each->GetPort() && each->GetPort()->GetCounters().framesLost.value_or(1) > 0;
        }))
    {
        return Spell(": this protocol is biased by every lost frame, so use "
                     "{consensus}=robustPushSum or tree");
    }
    Choices remedies;
    AddBetterSums(remedies, monitor);
    return remedies.empty() ? "" : ": try " + ListChoices(remedies);
}

std::string
SuggestBetterFactors(const Monitor& monitor)
{
    const SensorApplication& application = *monitor.GetApplications().front();
    if (!application.IsAgreed())
    {
        return Spell("; nodes whose sums differ drift apart, so use {agree}=true");
    }
    const Ptr<Object> algorithm = application.GetAlgorithm();
    Choices remedies;
    if (!ReadAttribute(*algorithm, "PowerIterations").empty())
    {
        remedies.push_back(Spell("more {powerIterations}"));
    }
    if (!ReadAttribute(*algorithm, "Iterations").empty())
    {
        remedies.push_back(Spell("more {iterations}"));
    }
    if (const std::string pass = ReadAttribute(*algorithm, "Reorthogonalize");
        !pass.empty() && pass != "always")
    {
        remedies.push_back(Spell("{reorthogonalize}=always"));
    }
    AddBetterSums(remedies, monitor);
    const auto& own = dynamic_cast<const Algorithm&>(*algorithm);
    if (!ReadAttribute(own, "Center").empty() && !own.GetWeighting().center)
    {
        remedies.push_back(Spell("{center} if the readings share an offset"));
    }
    const std::string direct = Text("directSvd", own.GetScenario());
    if (GetShortName(own.GetInstanceTypeId()) != direct && !own.GetTraits().keepsYApart &&
        own.GetTraits().operations.count(Operation::SUM) > 0)
    {
        remedies.push_back(Spell("{algorithm}=") + direct);
    }
    return remedies.empty() ? "" : "; try " + ListChoices(remedies);
}

} // namespace ns3::dsvd
