// SPDX-License-Identifier: GPL-2.0-only

// One node of the tree on a scripted link: the test plays its parent and its child.

#include "dsvd-scripted-link.h"
#include "dsvd-test-support.h"

#include "ns3/dsvd-frame-codec.h"
#include "ns3/dsvd-scaled-values.h"
#include "ns3/dsvd-tree.h"

namespace ns3::dsvd
{

namespace
{

constexpr NodeIndex PARENT = 0;
constexpr NodeIndex SELF = 1;
constexpr NodeIndex CHILD = 2;
constexpr size_t PIECE = 12;

/// The middle node of a line of three.
class Bench : public Transport::Listener
{
  public:
    explicit Bench(Test& test)
        : m_test(test)
    {
        Commissioning known;
        known.index = SELF;
        known.nodeCount = 3;
        tree->Commission(known);
        tree->SetLink(&link);
        tree->Start(this);
        Wait(0.3); // Its hellos
    }

    ~Bench() override
    {
        tree->Stop();
    }

    /// Lets time pass, and tells the node that its link is idle for as long as it sends.
    void Wait(double seconds)
    {
        Simulator::Stop(Seconds(seconds));
        Simulator::Run();
        for (size_t before = SIZE_MAX; std::exchange(before, link.sent.size()) != link.sent.size();)
        {
            link.listener->OnIdle();
        }
    }

    template <class Message>
    void Give(NodeIndex from, FrameKind kind, const Message& message, Reals values = {})
    {
        Frame frame = MakeTreeFrame(epoch, kind);
        message.Write(frame);
        frame.sender = from;
        frame.values = std::move(values);
        link.listener->OnFrame(frame);
        Wait(0);
    }

    /// Takes out the first frame of a kind to a peer, which must be there.
    ScriptedLink::Sent Take(NodeIndex peer, FrameKind kind)
    {
        const auto found = std::find_if(link.sent.begin(), link.sent.end(), [&](const auto& each) {
            return each.peer == peer && each.frame.kind == kind;
        });
        if (found == link.sent.end())
        {
            throw std::runtime_error(Text("no ", GetName(kind), " went to node ", peer));
        }
        ScriptedLink::Sent sent = *found;
        link.sent.erase(found);
        return sent;
    }

    /// An offer from a neighbour that hears this node well.
    void Offer(NodeIndex from, double cost = 0, uint16_t hops = 0)
    {
        for (int count = 0; count < 6; ++count)
        {
            TreeOffer offer{{false, m_sequences[from]++, 8}, cost, hops};
            offer.heard = {{SELF, 1}};
            Give(from, FrameKind::OFFER, offer);
        }
    }

    /// The report of a leaf that has got so far.
    static Census MakeLeaf(NodeIndex node, Foremost progress = {})
    {
        progress.members = 3;
        progress.elder = node;
        return {1, Membership(node, 3).Vote(), progress};
    }

    /// Plays an epoch up to the commit, and gives the node's report.
    Census Report(const Foremost& child = {})
    {
        link.sent.clear();
        Offer(PARENT);
        Wait(0.15);
        Take(PARENT, FrameKind::JOIN);
        Give(CHILD, FrameKind::REPORT, MakeLeaf(CHILD, child));
        Wait(0.3);
        m_test.Expect(tree->GetState() == Tree::State::REPORTED, "it waits for the commit");
        return *Census::Read(Take(PARENT, FrameKind::REPORT).frame);
    }

    void GiveCommit(const Census& report)
    {
        const Cohort all = report.headcount.confirmed.cohort;
        Give(PARENT, FrameKind::COMMIT, Commit{report.version, all, all, 0, report.progress, 2});
    }

    void Stand(const Census& report)
    {
        link.sent.clear();
        GiveCommit(report);
        Take(CHILD, FrameKind::COMMIT);
    }

    void Build()
    {
        Stand(Report());
    }

    void Begin(Operation operation, const Reals& values)
    {
        tree->Begin(operation, values.data(), values.size());
        Wait(0);
    }

    // clang-format off
    void OnOutcome(const Outcome& outcome) override { outcomes.push_back(outcome); }
    void OnFailed(const Failure& failure) override { m_test.Expect(false, failure.Describe()); }
    bool WantsRounds() const override { return false; }
    void OnRound(uint32_t /* round */, const Reals& /* estimate */) override {}

    // clang-format on

    ScriptedLink link;
    Ptr<Tree> tree{CreateObject<Tree>()};
    Epoch epoch{1, PARENT};
    std::vector<Outcome> outcomes;

  private:
    Test& m_test;
    std::map<NodeIndex, uint16_t> m_sequences;
};

void
APieceGoesOnBeforeTheNextHasCome(Test& test)
{
    Bench bench(test);
    bench.Build();
    bench.Begin(Operation::SUM, Reals(PIECE + 1, 1));
    test.Expect(bench.link.sent.empty(), "it waits for the child");
    bench.Give(CHILD, FrameKind::UP, Piece{0, 0, false}, Reals(PIECE, 2));
    test.Expect(bench.Take(PARENT, FrameKind::UP).frame.values == Reals(PIECE, 3), "the first sum");
    bench.Give(PARENT, FrameKind::DOWN, Piece{0, 0, false}, Reals(PIECE, 7));
    test.Expect(bench.Take(CHILD, FrameKind::DOWN).frame.values == Reals(PIECE, 7), "its total");
    bench.Give(CHILD, FrameKind::UP, Piece{0, 0, false}, Reals(PIECE, 2));
    bench.Give(CHILD, FrameKind::UP, Piece{0, 1, true}, {5});
    test.Expect(bench.Take(PARENT, FrameKind::UP).frame.values == Reals{6}, "none is added twice");
    test.Expect(bench.outcomes.empty(), "the phase goes on");
    bench.Give(PARENT, FrameKind::DOWN, Piece{0, 1, true}, {7});
    test.Expect(bench.outcomes.size() == 1 && bench.outcomes[0].total == Reals(PIECE + 1, 7),
                "the whole");
    test.Expect(bench.tree->GetState() == Tree::State::IDLE, "the state");
}

void
AGapIsAskedForAndFilled(Test& test)
{
    Bench bench(test);
    bench.Build();
    bench.Begin(Operation::SUM, Reals(2 * PIECE, 1));
    bench.Give(CHILD, FrameKind::UP, Piece{0, 1, true}, Reals(PIECE, 2));
    test.Expect(TreePoll::Read(bench.Take(CHILD, FrameKind::POLL).frame)->index == 0, "the poll");
    bench.Give(CHILD, FrameKind::UP, Piece{0, 0, false}, Reals(PIECE, 2));
    bench.Give(CHILD, FrameKind::UP, Piece{0, 1, true}, Reals(PIECE, 2));
    bench.link.sent.clear();
    bench.Give(PARENT, FrameKind::POLL, TreePoll{true, 0, 1});
    const ScriptedLink::Sent again = bench.Take(PARENT, FrameKind::UP);
    test.Expect(again.isRepeat && Piece::Read(again.frame)->index == 1,
                "only what was lost goes again");
    test.Expect(bench.link.sent.empty(), "and nothing else");
}

void
ASilentChildRaisesTheAlarm(Test& test)
{
    Bench bench(test);
    bench.Build();
    bench.Begin(Operation::SUM, {1});
    bench.Wait(0.1);
    test.Expect(bench.link.sent.empty(), "no poll comes before the answer is overdue");
    bench.Wait(1.5);
    bench.Take(CHILD, FrameKind::POLL);
    test.Expect(bench.tree->GetState() == Tree::State::WORKING, "it polls for longer than that");
    for (int tenths = 0; tenths < 100 && bench.tree->GetState() == Tree::State::WORKING; ++tenths)
    {
        bench.Wait(0.1);
    }
    bench.Take(PARENT, FrameKind::ALARM);
    test.Expect(bench.tree->GetState() == Tree::State::SEARCHING, "the state");
    bench.link.sent.clear();
    bench.Wait(0.5);
    test.Expect(bench.link.sent.empty(), "it leaves the new epoch to the root");
    bench.Wait(3.2);
    const Epoch epoch = *ReadEpoch(bench.Take(NO_NODE, FrameKind::OFFER).frame);
    test.Expect(epoch.number == 2 && epoch.root == SELF, "when none comes, it offers itself");
}

void
ANodeThatMissedTheTotalCatchesUp(Test& test)
{
    Bench bench(test);
    bench.Build();
    bench.Begin(Operation::SUM, {1});
    bench.epoch = {3, PARENT};
    const Census census = bench.Report({1, false, 0, true, 1});
    const Foremost& foremost = census.progress;
    test.Expect(foremost.lagging && foremost.completed == 1 && foremost.elder == CHILD,
                "the report");
    bench.Stand(census);
    test.Expect(bench.tree->GetState() == Tree::State::CATCHING_UP, "the state");
    bench.Give(CHILD, FrameKind::UP, Piece{0, 0, true}, {42});
    test.Expect(bench.Take(PARENT, FrameKind::UP).frame.values == Reals{42}, "its term stays out");
    bench.Give(PARENT, FrameKind::DOWN, Piece{0, 0, true}, {42});
    test.Expect(bench.outcomes.size() == 1 && bench.outcomes[0].total == Reals{42}, "the total");
}

void
ANewTreeSpoilsAPass(Test& test)
{
    Bench bench(test);
    bench.Build();
    bench.Begin(Operation::FROM_CHILDREN, {});
    bench.Give(CHILD, FrameKind::PASS, Piece{0, 0, true}, {4, 5});
    test.Expect(bench.outcomes.at(0).byNode.at(CHILD) == Reals{4, 5}, "the child's vector");
    bench.epoch = {3, PARENT};
    bench.Stand(bench.Report());
    bench.Begin(Operation::TO_PARENT, {9});
    test.Expect(bench.tree->GetState() == Tree::State::CHANGING, "the state");
    bench.Give(CHILD, FrameKind::UP, Piece{0, 0, true});
    bench.Give(PARENT, FrameKind::DOWN, Piece{0, 0, true});
    test.Expect(bench.outcomes.at(1).membershipChanged && bench.outcomes[1].members == 3,
                "the call throws");
}

void
AOneWayParentIsTheLastResort(Test& test)
{
    Bench bench(test);
    TreeOffer deaf{{false, 0, 8}};
    deaf.heard = {{CHILD, 1}};
    bench.Give(PARENT, FrameKind::OFFER, deaf);
    bench.Wait(0.4);
    test.Expect(bench.tree->GetParent() == NO_NODE, "it does not join a node that never heard it");
    bench.Offer(CHILD, 10, 1);
    bench.Wait(0.2);
    test.Expect(bench.tree->GetParent() == CHILD, "it takes the long way");
}

void
ALateChildIsCounted(Test& test)
{
    Bench bench(test);
    bench.Offer(PARENT);
    bench.Wait(0.15);
    bench.Wait(0.3);
    const Census first = *Census::Read(bench.Take(PARENT, FrameKind::REPORT).frame);
    bench.Give(CHILD, FrameKind::REPORT, Bench::MakeLeaf(CHILD));
    test.Expect(first.headcount.present.size == 1, "it had reported itself alone");
    test.Expect(Census::Read(bench.link.sent.back().frame)->headcount.present.size == 2,
                "now both");
    bench.GiveCommit(first);
    bench.Take(PARENT, FrameKind::ALARM);
    test.Expect(bench.tree->GetState() == Tree::State::SEARCHING, "a commit without it is refused");
}

void
ANodeKeepsItsParentInTheNextEpoch(Test& test)
{
    Bench bench(test);
    bench.Build();
    bench.Begin(Operation::SUM, {1});
    bench.epoch = {3, PARENT};
    bench.Offer(PARENT);
    bench.Take(PARENT, FrameKind::JOIN);
    test.Expect(TreeOffer::Read(bench.Take(CHILD, FrameKind::OFFER).frame)->addressed,
                "with no wait, it has joined and invited its child");
}

/// Frames of like and unlike sizes, with counts, zeros and an infinity among them.
void
ScaledValuesDoNotDependOnEachOther(Test& test)
{
    const Ptr<UniformRandomVariable> random = MakeRandom(DATA_STREAM);
    for (int trial = 0; trial < 3000; ++trial)
    {
        const double decades = std::array{0.0, 3.0, 30.0, 300.0}[trial % 4];
        Frame frame;
        frame.scaled = true;
        for (uint32_t count = random->GetInteger(1, 60); count > 0; --count)
        {
            const double real =
                random->GetValue(-1, 1) * std::pow(10, random->GetValue(-decades, decades));
            const double whole = random->GetInteger(0, 1 << random->GetInteger(0, 19));
            frame.values.push_back(random->GetInteger(0, 3) < trial % 3U ? whole : real);
        }
        frame.values.front() = trial % 50 == 0 ? -INFINITY : frame.values.front();
        const std::vector<uint8_t> bytes = EncodeFrame(frame);
        const Frame received = DecodeFrame(bytes.data(), bytes.size()).value();
        for (size_t i = 0; i < frame.values.size(); ++i)
        {
            const double sent = frame.values[i];
            const double got = received.values.at(i);
            const bool isCount = sent == std::trunc(sent) && std::abs(sent) <= 1 << 19;
            test.Expect(got == sent || (!isCount && std::abs(got / sent - 1) <= 0x1p-15),
                        Text(sent, " arrives as ", got));
            test.Expect(got == ScaledValues::Round(sent), "its sender can keep the same bits");
        }
        test.Expect(EncodeFrame(received) == bytes, "a second hop changes nothing");
        test.Expect(bytes.size() <= Frame::HEADER_BYTES + 3 + 4 * frame.values.size(),
                    "no frame takes over four bytes a value");
    }
}

void
ScaledValuesOfLikeSizeTakeTwoBytes(Test& test)
{
    Draws draws(1);
    for (int trial = 0; trial < 100; ++trial)
    {
        const RealVector noise = draws.Normal<double>(48, 1) * std::pow(10, trial - 50);
        const RealVector readings = noise.array() + 10 * std::pow(10, trial - 50);
        test.Expect(ScaledValues::CountBytes(noise.data(), 48) <= 3 + 2.3 * 48, "about zero");
        test.Expect(ScaledValues::CountBytes(readings.data(), 48) <= 3 + 2 * 48, "about a mean");
    }
}

/// In a pass, gathers the indices below each node and hands each child its own depth. Then it
/// counts the neighbours that it hears in 200 best-effort exchanges.
class Explorer : public Algorithm
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("dsvd-test::Explorer")
                                .SetParent<Algorithm>()
                                .AddConstructor<Explorer>()
                                .HideFromDocumentation();
        return tid;
    }

    Task<Estimate> Run(Network& network, Samples& /* samples */) override
    {
        const auto children = co_await network.ReceiveFromChildren<double>();
        RealVector below = RealVector::Constant(5, network.GetIndex());
        for (const auto& [child, indices] : children)
        {
            below.conservativeResize(below.size() + indices.size());
            below.tail(indices.size()) = indices;
        }
        co_await network.SendToParent(below);
        const RealVector path = co_await network.ReceiveFromParent<double>();
        std::map<NodeIndex, RealVector> down;
        for (const auto& [child, indices] : children)
        {
            down[child] = RealVector::Constant(path.size() + 1, child);
        }
        co_await network.SendToChildren(down);

        RealVector heard = RealVector::Zero(2); // Right ones, and wrong ones
        for (int round = 0; round < 200; ++round)
        {
            const RealVector own = RealVector::Constant(3, 100 * round + network.GetIndex());
            const auto vectors = co_await network.TryExchange(own);
            for (const auto& [neighbour, values] : vectors)
            {
                ++heard[values[2] == 100 * round + neighbour ? 0 : 1];
            }
        }
        Estimate estimate;
        estimate.extra = {{"below", below}, {"path", path}, {"heard", heard}};
        co_return estimate;
    }
};

void
APluginPassesAndTriesToExchange(Test& test, const char* radio, double loss)
{
    SmallGrid grid;
    ObjectFactory explorer;
    explorer.SetTypeId(Explorer::GetTypeId());
    grid.helper.SetAlgorithm(explorer);
    grid.helper.SetTopology(grid.topology);
    grid.helper.SetSink(8);
    ChannelSpec channel;
    channel.loss = FrameLoss(loss);
    const Result result = Finish(grid.helper.InstallRadio(grid.nodes, *MakeRadio(radio), channel));
    if (!test.ExpectStatus(result, Status::OK, radio))
    {
        return;
    }
    test.ExpectNear(result.nodes[8].estimate.extra.at("below").sum(),
                    5 * 36,
                    0,
                    "all reach the sink");
    const RealVector& path = result.nodes[0].estimate.extra.at("path");
    test.Expect(path.size() >= 4 && path.isZero(), "the far corner gets its own vector");
    RealVector heard = RealVector::Zero(2);
    for (const NodeResult& node : result.nodes)
    {
        heard += node.estimate.extra.at("heard");
    }
    test.ExpectNear(heard[0] / (200 * 24), 1 - loss, loss / 5, "the share that arrives");
    test.ExpectNear(heard[1], 0, 0, "vectors of another round");
    test.ExpectNear(result.cost.exchanged, 9 * 200 * 3, 0, "the numbers exchanged");
}

Suite g_treeSuite(
    "dsvd-tree",
    {
        {"a piece goes on before the next has come", APieceGoesOnBeforeTheNextHasCome},
        {"a gap is asked for and filled", AGapIsAskedForAndFilled},
        {"a silent child raises the alarm", ASilentChildRaisesTheAlarm},
        {"a node that missed the total catches up", ANodeThatMissedTheTotalCatchesUp},
        {"a new tree spoils a pass", ANewTreeSpoilsAPass},
        {"a one-way parent is the last resort", AOneWayParentIsTheLastResort},
        {"a late child is counted", ALateChildIsCounted},
        {"a node keeps its parent in the next epoch", ANodeKeepsItsParentInTheNextEpoch},
        {"scaled values keep 15 bits whatever shares their frame",
         ScaledValuesDoNotDependOnEachOther},
        {"scaled values of like size take two bytes", ScaledValuesOfLikeSizeTakeTwoBytes},
        {"a plugin passes and tries to exchange",
         [](Test& test) {
             APluginPassesAndTriesToExchange(test, "ideal", 0);
             APluginPassesAndTriesToExchange(test, "graph", 0);
             APluginPassesAndTriesToExchange(test, "graph", 0.25);
         }},
    });

} // namespace

} // namespace ns3::dsvd
