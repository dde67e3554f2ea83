// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ANIMATION_H
#define DSVD_ANIMATION_H

#include "ns3/dsvd-monitor.h"
#include "ns3/dsvd-topology.h"

#include <fstream>

namespace ns3::dsvd
{

/**
 * Writes a file for NetAnim while the run goes on: the nodes with their parents and energy, every
 * frame that arrives, and the tree. ns-3's AnimationInterface draws only point-to-point links, and
 * would bring LTE and five more modules into the build.
 */
class Animation
{
  public:
    /// The topology gives the places of nodes with no MobilityModel, and the links if no tree
    /// forms.
    Animation(const std::string& path, const Monitor& monitor, const Topology& topology);

    Animation(const Animation&) = delete;
    Animation& operator=(const Animation&) = delete;

    /// Throws std::runtime_error if anything could not be written.
    void Close();

  private:
    /// Writes an element. The arguments are the name and the value of each attribute in turn.
    template <class... Attributes>
    void Put(const char* element, const Attributes&... attributes);

    /// Changes a node's look from now on.
    template <class... Attributes>
    void Update(NodeIndex node, const char* property, const Attributes&... attributes);

    static void OnFrame(Animation* animation, NodeIndex node, const FrameEvent& event);
    void OnPhaseEnd(const PhaseEvent& event);
    void OnParent(NodeIndex node, NodeIndex parent);
    void OnEnded(NodeIndex node);
    Vector Locate(NodeIndex node) const;
    void Follow(NodeIndex node);
    void ShowEnergy(NodeIndex node);

    std::string m_path;
    std::ofstream m_file;
    const Monitor& m_monitor;
    std::vector<Vector> m_places; ///< As last written
    std::vector<double> m_sentAt;
    std::vector<Topology::Link> m_links;
    std::map<NodeIndex, NodeIndex> m_parents;
};

} // namespace ns3::dsvd

#endif // DSVD_ANIMATION_H
