// SPDX-License-Identifier: GPL-2.0-only

// The rule of the quorum by itself, and whole trees on scripted links that the test breaks at
// random.

#include "dsvd-scripted-link.h"
#include "dsvd-test-support.h"

#include "ns3/dsvd-tree.h"
#include "ns3/uinteger.h"

#include <bitset>
#include <random>

namespace ns3::dsvd
{

namespace
{

using Dice = std::mt19937;

bool
Roll(Dice& dice, double chance)
{
    return dice() < chance * Dice::max();
}

Headcount
CountGroup(const std::vector<Membership>& nodes, const std::vector<NodeIndex>& group)
{
    Headcount headcount = nodes[group.front()].Vote();
    std::for_each(group.begin() + 1, group.end(), [&](NodeIndex node) {
        headcount.Add(nodes[node].Vote());
    });
    return headcount;
}

std::vector<Membership>
MakeMemberships(NodeIndex count)
{
    std::vector<Membership> nodes;
    for (NodeIndex node = 0; node < count; ++node)
    {
        nodes.emplace_back(node, count);
    }
    return nodes;
}

/// The group goes on if it may. So many of its nodes hear the proposal, and so many the
/// confirmation.
bool
TryToGoOn(std::vector<Membership>& nodes,
          const std::vector<NodeIndex>& group,
          size_t recording = SIZE_MAX,
          size_t confirming = SIZE_MAX)
{
    const Headcount headcount = CountGroup(nodes, group);
    if (!nodes[group.front()].MayGoOn(headcount))
    {
        return false;
    }
    const Cohort proposal = Membership::Propose(headcount);
    for (size_t i = 0; i < std::min(recording, group.size()); ++i)
    {
        nodes[group[i]].Record(proposal, headcount.confirmed.cohort);
    }
    for (size_t i = 0; recording >= group.size() && i < std::min(confirming, group.size()); ++i)
    {
        nodes[group[i]].Confirm();
        nodes[group[i]].Resize(group.size());
    }
    return true;
}

void
OneHalfOfAnEvenSplitGoesOn(Test& test)
{
    std::vector<Membership> nodes = MakeMemberships(4);
    test.Expect(!TryToGoOn(nodes, {1, 2}), "not the half without the lowest index");
    test.Expect(TryToGoOn(nodes, {3, 0}), "the half with it");
    test.Expect(!TryToGoOn(nodes, {1, 2, 3}), "three of the four are now only half of the cohort");
    test.Expect(TryToGoOn(nodes, {1, 2, 0}), "the others come back");
    test.Expect(TryToGoOn(nodes, {1, 2}), "and count again");
}

void
AMissedConfirmationCannotSplitTheNetwork(Test& test)
{
    std::vector<Membership> nodes = MakeMemberships(5);
    TryToGoOn(nodes, {0, 1, 2}, 3, 2);
    test.Expect(!TryToGoOn(nodes, {2, 3, 4}), "though they are most of the last cohort they know");
    test.Expect(TryToGoOn(nodes, {0, 1}), "since these two go on");
}

/// Every split of up to seven nodes, after random attempts that reached only some of their nodes.
void
NoTwoGroupsMayGoOn(Test& test)
{
    Dice dice(1);
    size_t partial = 0;
    for (int trial = 0; trial < 400; ++trial)
    {
        const NodeIndex count = 2 + trial % 6;
        std::vector<Membership> nodes = MakeMemberships(count);
        std::vector<NodeIndex> order(count);
        std::iota(order.begin(), order.end(), 0);
        for (int attempt = 0; attempt < 25; ++attempt)
        {
            std::shuffle(order.begin(), order.end(), dice);
            const size_t size = 1 + dice() % count;
            TryToGoOn(nodes,
                      {order.begin(), order.begin() + static_cast<ptrdiff_t>(size)},
                      1 + dice() % (2 * size),
                      dice() % (2 * size));
            nodes[order.back()] =
                Roll(dice, 0.1) ? nodes[order.back()].Reboot() : nodes[order.back()];
            std::vector<unsigned> able;
            for (unsigned mask = 1; mask < 1U << count; ++mask)
            {
                std::vector<NodeIndex> group;
                std::copy_if(order.begin(), order.end(), std::back_inserter(group), [&](auto node) {
                    return (mask >> node & 1) != 0;
                });
                if (nodes[0].MayGoOn(CountGroup(nodes, group)))
                {
                    able.push_back(mask);
                }
            }
            partial += able.size() > 1 ? 1 : 0;
            const bool overlap = std::all_of(able.begin(), able.end(), [&](unsigned a) {
                return std::all_of(able.begin(), able.end(), [&](unsigned b) { return a & b; });
            });
            if (!test.Expect(overlap, Text("trial ", trial, ", attempt ", attempt)))
            {
                return;
            }
        }
    }
    test.Expect(partial > 5000,
                Text("groups that lacked nodes could go on in ", partial, " cases"));
}

/// Trees that sum for ever, on links that the test cuts.
class Turmoil
{
  public:
    /// One boot of a node. It offers its bit, and the number of the phase that it thinks this is.
    struct Peer : ScriptedLink, Transport::Listener
    {
        Peer(Turmoil& all, const Ptr<Consensus>& given)
            : turmoil(all),
              tree(given),
              self(given->GetCommissioning().index),
              m_carry([this] { Carry(); }),
              m_call([this] { Call(); })
        {
            tree->SetLink(this);
            tree->Start(this);
            Call();
        }

        ~Peer() override
        {
            tree->Stop();
        }

        void Send(NodeIndex peer, Frame frame) override
        {
            frame.sender = self;
            ScriptedLink::Send(peer, frame);
            if (!m_carry.IsSet())
            {
                m_carry.SetIn(GetFrameTime());
            }
        }

        void Repeat(NodeIndex peer, Frame frame) override
        {
            Send(peer, frame);
        }

        bool IsSending() const override
        {
            return !sent.empty();
        }

        void Carry()
        {
            const Sent next = sent.front();
            sent.pop_front();
            for (size_t node = 0; node < turmoil.peers.size(); ++node)
            {
                if ((next.peer == node || next.peer == NO_NODE) && turmoil.Carries(self, node))
                {
                    turmoil.peers[node]->listener->OnFrame(next.frame);
                    m_arrived = turmoil.Carries(node, self);
                }
            }
            if (!std::exchange(m_arrived, false) && next.peer != NO_NODE)
            {
                listener->OnUndelivered(next.peer, next.frame);
            }
            sent.empty() ? listener->OnIdle() : m_carry.SetIn(GetFrameTime());
        }

        void Call()
        {
            const Reals terms{std::ldexp(1, self), static_cast<double>(phase)};
            tree->Begin(Operation::SUM, terms.data(), terms.size());
        }

        void OnOutcome(const Outcome& outcome) override
        {
            turmoil.Check(*this, outcome);
            ++phase;
            m_call.SetIn(MilliSeconds(turmoil.dice() % 200));
        }

        void OnAdmitted(const Outcome& change, const Position& position) override
        {
            ++turmoil.admissions;
            phase = position.phase;
            OnOutcome(change);
        }

        // clang-format off
        Position GetPosition() const override { return {phase}; }
        void OnFailed(const Failure& why) override { turmoil.test.Expect(false, why.Describe()); }
        bool WantsRounds() const override { return false; }
        void OnRound(uint32_t /* round */, const Reals& /* estimate */) override {}

        // clang-format on

        Turmoil& turmoil;
        Ptr<Consensus> tree;
        NodeIndex self;
        uint64_t phase{0};

      private:
        bool m_arrived{false};
        Deadline m_carry;
        Deadline m_call;
    };

    /// A ring with random chords.
    Turmoil(Test& checks, uint32_t seed)
        : test(checks),
          dice(seed),
          name(Text("seed ", seed)),
          sides(2 + seed % 9)
    {
        const size_t count = sides.size();
        Commissioning known;
        known.admits = true;
        for (known.nodeCount = count; known.index < count; ++known.index)
        {
            for (const size_t other : {(known.index + 1) % count, dice() % count})
            {
                m_links.insert({{known.index, other}, {other, known.index}});
            }
            const auto tree = CreateObjectWithAttributes<Tree>("MaxRebuilds", UintegerValue(1000));
            tree->Commission(known);
            lastMembers.insert(known.index);
            tree->AssignStreams(16 * seed + known.index);
            peers.push_back(std::make_unique<Peer>(*this, tree));
        }
    }

    bool Carries(NodeIndex from, NodeIndex to)
    {
        return from != to && m_links.count({from, to}) > 0 && sides[from] == sides[to] &&
               !Roll(dice, loss);
    }

    void Check(const Peer& peer, const Outcome& outcome)
    {
        if (outcome.membershipChanged)
        {
            if (std::exchange(m_lastChange, std::max(m_lastChange, peer.phase)) < peer.phase)
            {
                lastMembers.clear();
            }
            lastMembers.insert(peer.self);
            return;
        }
        const Reals& total = outcome.total;
        const auto bits = static_cast<unsigned>(total[0]);
        const std::string where = Text(name, ", phase ", peer.phase, " at node ", peer.self);
        test.Expect(totals.try_emplace(peer.phase, total).first->second == total,
                    where + ": no other total");
        test.Expect(std::bitset<16>(bits).count() == outcome.members &&
                        (bits >> peer.self & 1) != 0,
                    where + ": each member is in it once");
        test.Expect(total[1] == static_cast<double>(peer.phase * outcome.members),
                    where + ": all were in that phase");
    }

    void Reboot(NodeIndex node)
    {
        const Ptr<Consensus> next = peers[node]->tree->Renew();
        peers[node].reset();
        lastMembers.erase(node);
        peers[node] = std::make_unique<Peer>(*this, next);
    }

    static void RunFor(double seconds)
    {
        Simulator::Stop(Seconds(seconds));
        Simulator::Run();
    }

    Test& test;
    Dice dice;
    std::string name;
    std::vector<size_t> sides; ///< Only nodes on one side hear each other
    double loss{0};
    std::vector<std::unique_ptr<Peer>> peers;
    std::map<uint64_t, Reals> totals;
    size_t admissions{0};
    std::set<NodeIndex> lastMembers; ///< Those of the newest view that have not rebooted since

  private:
    std::set<std::pair<size_t, size_t>> m_links;
    uint64_t m_lastChange{0};
};

void
NoStepHasTwoResults(Test& test)
{
    constexpr uint32_t SEEDS = 100;
    size_t admissions = 0;
    size_t healed = 0;
    for (uint32_t seed = 0; seed < SEEDS; ++seed)
    {
        {
            Turmoil turmoil(test, seed);
            Dice& dice = turmoil.dice;
            const size_t count = turmoil.peers.size();
            for (int event = 0; event < 30; ++event)
            {
                Turmoil::RunFor(std::exp2(static_cast<double>(dice() % 90) / 10 - 5));
                const NodeIndex node = dice() % count;
                turmoil.loss = std::array{0.0, 0.0, 0.02, 0.1}[dice() % 4];
                switch (dice() % 5)
                {
                case 0:
                    turmoil.sides[node] = 2 + node; // As good as dead
                    break;
                case 1:
                    std::generate(turmoil.sides.begin(), turmoil.sides.end(), [&] {
                        return dice() % 2;
                    });
                    break;
                case 2:
                    turmoil.Reboot(node);
                    break;
                default:
                    turmoil.sides.assign(count, 0);
                }
            }
            turmoil.sides.assign(count, 0);
            turmoil.loss = 0;
            Turmoil::RunFor(60);
            const size_t before = turmoil.totals.size();
            Turmoil::RunFor(1);
            const bool goesOn = turmoil.totals.size() > before &&
                                turmoil.totals.rbegin()->second[0] == std::ldexp(1, count) - 1;
            test.Expect(goesOn || turmoil.lastMembers.empty(),
                        turmoil.name +
                            ": all sum together again, unless every member has rebooted");
            healed += goesOn ? 1 : 0;
            admissions += turmoil.admissions;
        }
        Simulator::Destroy();
    }
    test.Expect(2 * healed > SEEDS && admissions > 3 * SEEDS,
                Text(healed, " networks healed, with ", admissions, " admissions"));
}

Suite g_membershipSuite(
    "dsvd-membership",
    {{"one half of an even split goes on", OneHalfOfAnEvenSplitGoesOn},
     {"a missed confirmation cannot split the network", AMissedConfirmationCannotSplitTheNetwork},
     {"no two groups may go on", NoTwoGroupsMayGoOn},
     {"no step has two results through deaths, splits, reboots and loss", NoStepHasTwoResults}});

} // namespace

} // namespace ns3::dsvd
