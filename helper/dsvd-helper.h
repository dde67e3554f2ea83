// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_HELPER_H
#define DSVD_HELPER_H

#include "ns3/application-container.h"
#include "ns3/dsvd-planner.h"
#include "ns3/dsvd-radio.h"
#include "ns3/dsvd-result.h"
#include "ns3/dsvd-topology.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace ns3
{

/**
 * Installs a SensorApplication on every node. Node i holds row i of the data and nothing else.
 * Bad input throws dsvd::InputError. dsvd::Gather() collects the results after Simulator::Run().
 */
class DsvdHelper
{
  public:
    /// RaSvd1 on Tree, over CSMA.
    DsvdHelper();

    /// A TypeId name or a short one such as "raSvd1", then pairs of attribute name and value.
    template <class... Attributes>
    void SetAlgorithm(const std::string& type, Attributes&&... attributes)
    {
        m_algorithm = MakeAlgorithmFactory(type);
        m_algorithm.Set(std::forward<Attributes>(attributes)...);
    }

    void SetAlgorithm(const ObjectFactory& factory);

    /// A TypeId name or a short one such as "robustPushSum", then attributes.
    template <class... Attributes>
    void SetConsensus(const std::string& type, Attributes&&... attributes)
    {
        m_consensus = MakeConsensusFactory(type);
        m_consensus.Set(std::forward<Attributes>(attributes)...);
    }

    void SetConsensus(const ObjectFactory& factory);

    /// The TypeId name of a dsvd::Mac, or "csma" or "tsch", and then attributes.
    template <class... Attributes>
    void SetMac(const std::string& type, Attributes&&... attributes)
    {
        m_mac = MakeMacFactory(type);
        m_mac.Set(std::forward<Attributes>(attributes)...);
    }

    /**
     * The nodes run TSCH, on 802.15.4 devices or the `graph` radio. Takes pairs of name and value
     * of the attributes of dsvd::Tsch. The first sample then comes once the network has formed.
     */
    template <class... Attributes>
    void UseTsch(Attributes&&... attributes)
    {
        SetMac("tsch", std::forward<Attributes>(attributes)...);
    }

    /// An attribute of the SensorApplication.
    void SetAttribute(const std::string& name, const AttributeValue& value);

    /// R, or X and Y in scenario 2: a row for each sensor and a column for each sample.
    void SetData(dsvd::AnyMatrix x, dsvd::AnyMatrix y = {});

    /// The same for data that the caller keeps too, without a copy. `y` may be null.
    void ShareData(std::shared_ptr<const dsvd::AnyMatrix> x,
                   std::shared_ptr<const dsvd::AnyMatrix> y = nullptr);

    /**
     * Marks the entries of X that are no readings. They must hold stand-ins, such as the last
     * reading. They raise no alarm, and an algorithm with Gaps=estimate replaces them.
     */
    void SetGaps(dsvd::GapMask gaps);

    /// The node that holds each sensor, where that is not node i for sensor i.
    void SetOwners(std::vector<dsvd::NodeIndex> owners);

    /**
     * Names and links. Gossip and exchanges need the links; on 802.15.4 devices they can also be
     * worked out from the channel. The tree finds its own.
     */
    void SetTopology(dsvd::Topology topology);

    /// The loss to allow for when picking gossip rounds. InstallGraph() also inflicts it.
    void SetLoss(const dsvd::FrameLoss& loss);

    /// The root of the tree, in place of the node with index 0.
    void SetSink(dsvd::NodeIndex node);

    /// Every node's hardware, such as dsvd::MakeMote("cc2650").
    void SetMote(Ptr<dsvd::Mote> mote);

    /// Each clock's rate is drawn from within so many ppm. By default it is the mote's, or else 0.
    void SetClockDrift(double ppm);

    /// These nodes have no battery.
    void SetMains(std::vector<dsvd::NodeIndex> nodes);

    /// The sink is wired to a computer: it has no battery and no limit on memory, and computes for
    /// free. Its radio stays that of the others.
    void UseGateway();

    /// The node dies at that time.
    void Fail(dsvd::NodeIndex node, const Time& time);

    /// The node neither hears nor is heard in that time. It keeps its memory, and spends energy.
    void AddOutage(dsvd::NodeIndex node, const Time& from, const Time& until);

    /// The node is off in that time, and then starts with empty memory.
    void AddReboot(dsvd::NodeIndex node, const Time& from, const Time& until);

    /// Takes samples for so long. Data that is too short repeats, and the result says so.
    void SetDuration(const Time& duration);

    /// Each node but a gateway reboots by chance, so often a day and for so long on average.
    void SetChurn(double rebootsADay, const Time& downtime = Hours(1));

    /// A flat battery is changed so long after, and its node starts with empty memory.
    void SetReplacement(const Time& delay);

    /// An ns-3 EnergySource for each node's radio to drain. The node dies when it is depleted.
    void SetEnergySources(std::vector<Ptr<Object>> sources);

    /// Whether nodes with bit-identical input share a local solve (default). It changes no result.
    void ShareSolves(bool share);

    /// On the user's 802.15.4 or Wi-Fi devices, one for each node.
    ApplicationContainer Install(const NetDeviceContainer& devices) const;

    /// Over UDP, on the IPv4, IPv6 or 6LoWPAN stack that the nodes have.
    /// The port is not one that 6LoWPAN compresses, since ns-3.35 expands those wrongly.
    ApplicationContainer Install(const NodeContainer& nodes, uint16_t udpPort = 50623) const;

    /// On the `graph` radio over the topology's links. `delay` is for links that have none.
    ApplicationContainer InstallGraph(const NodeContainer& nodes,
                                      const Time& delay = Time(0)) const;

    /**
     * On any radio, which first gives the nodes their devices: one of the module's, from
     * dsvd::MakeRadio(), or your own. It needs SetTopology(), and inflicts the loss and the
     * environment in `spec`. The nodes are then told the links that those leave.
     */
    ApplicationContainer InstallRadio(const NodeContainer& nodes,
                                      const dsvd::Radio& radio,
                                      const dsvd::ChannelSpec& spec = {}) const;

    /// With no frames at all.
    ApplicationContainer InstallIdeal(const NodeContainer& nodes) const;

    /// Fixes the applications' random streams from `stream` on. Returns how many it used.
    static int64_t AssignStreams(const ApplicationContainer& applications, int64_t stream);

    static ObjectFactory MakeAlgorithmFactory(const std::string& type);
    static ObjectFactory MakeConsensusFactory(const std::string& type);
    static ObjectFactory MakeMacFactory(const std::string& type);

  private:
    /// Gives the node with this index its radio.
    using Connect = std::function<void(dsvd::SensorApplication&, dsvd::NodeIndex)>;

    dsvd::Topology GetTopology(size_t nodeCount) const;
    dsvd::Plan MakePlan(const dsvd::Topology& topology, const dsvd::Radio::Traits& radio) const;
    dsvd::Consensus::Needs GetNeeds() const;
    double GetClockDrift() const;
    void CheckFit(const dsvd::Topology& topology, const dsvd::Radio::Traits& radio) const;
    std::string ExplainNoAdmission() const;
    void CheckReturns(const dsvd::Topology& topology, const dsvd::Radio::Traits& radio) const;
    dsvd::Index CountSamples() const;
    void EquipPorts(const std::vector<std::unique_ptr<dsvd::Port>>& ports) const;
    std::vector<dsvd::Rows> DealRows(size_t nodeCount) const;
    ApplicationContainer InstallAll(const NodeContainer& nodes,
                                    const dsvd::Plan& plan,
                                    const Connect& connect) const;
    ApplicationContainer InstallOnPorts(const NodeContainer& nodes,
                                        const dsvd::Plan& plan,
                                        std::vector<std::unique_ptr<dsvd::Port>> ports) const;

    ObjectFactory m_application;
    ObjectFactory m_algorithm;
    ObjectFactory m_consensus;
    ObjectFactory m_mac;
    std::shared_ptr<const dsvd::AnyMatrix> m_x;
    std::shared_ptr<const dsvd::AnyMatrix> m_y;
    dsvd::GapMask m_gaps;
    std::vector<dsvd::NodeIndex> m_owners;
    std::optional<dsvd::Topology> m_topology;
    dsvd::FrameLoss m_loss;
    std::optional<dsvd::NodeIndex> m_sink;
    Ptr<dsvd::Mote> m_mote;
    std::optional<double> m_driftPpm;
    std::vector<dsvd::NodeIndex> m_mains;
    dsvd::Fortunes m_fortunes;
    std::optional<Time> m_duration;
    std::vector<Ptr<Object>> m_sources;
    bool m_gateway{false};
    bool m_shareSolves{true};
};

} // namespace ns3

#endif // DSVD_HELPER_H
