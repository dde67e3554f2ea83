// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RADIO_H
#define DSVD_RADIO_H

#include "ns3/dsvd-physical-channel.h"
#include "ns3/dsvd-port.h"
#include "ns3/dsvd-tsch-air.h"
#include "ns3/net-device-container.h"
#include "ns3/object.h"

#include <memory>
#include <vector>

namespace ns3::dsvd
{

/**
 * A kind of radio: it installs its devices, makes a Port for each node, and says what it can do. A
 * derived class with a TypeId is all that DsvdHelper and the programs need to run on it.
 */
class Radio : public Object
{
  public:
    using Ports = std::vector<std::unique_ptr<Port>>;

    struct Traits
    {
        bool sendsFrames{true};       ///< If not, sums take no time, and Install() is never called
        bool collides{false};         ///< Senders within three ranges interfere
        bool tunes{false};            ///< Its ports obey Port::Tune()
        bool captures{false};         ///< It obeys ChannelSpec::capturePath
        bool hasNearbyChannel{false}; ///< It obeys ChannelSpec::nearbyOnly

        /// Its links and delays follow from the positions. If not, it takes the topology's links.
        bool physical{false};

        /// The usual transmit power, and what must arrive of it: together they give a range. The
        /// defaults are those of ns-3's 802.15.4, as the graph radio's frames are.
        double powerDbm{0};
        double edgeDbm{LR_WPAN_EDGE_DBM};

        // What it costs to simulate. These need only tell minutes from hours.
        double bytesPerNode{16e3};
        double secondsPerFrame{5e-7}; ///< Of wall time, in a small network
        double smallNetwork{30};      ///< Beyond so many nodes that time grows with their number
        double mostGrowth{5};         ///< Up to so many times
        double realsPerFrame{12};
        std::string faster{}; ///< A radio to suggest for a run that would take hours

        /// Lists show the radios by this, the most faithful first.
        int listPlace{100};

        bool takesMotes{false}; ///< A Mote's 802.15.4 radio can stand for it
        bool replays{false};    ///< It obeys Topology::history

        /// It obeys Topology::measured, and the channel, sensitivity and interference of a
        /// ChannelSpec.
        bool isLrWpan{false};
    };

    static TypeId GetTypeId();

    virtual Traits GetTraits() const = 0;

    /// A port for each node, in their order. Throws InputError.
    virtual Ports Install(const NodeContainer& nodes,
                          const Topology& topology,
                          const ChannelSpec& spec) const = 0;

    /// In place of Install(): what carries TSCH's frames. By default it throws InputError.
    virtual std::shared_ptr<TschAir> InstallForTsch(const NodeContainer& nodes,
                                                    const Topology& topology,
                                                    const ChannelSpec& spec) const;

    /// A port on a device that a script has installed, or null if it is not of this kind.
    virtual std::unique_ptr<Port> MakePort(const Ptr<NetDevice>& device) const;

  protected:
    /// MakePort() for each.
    Ports MakePorts(const NetDeviceContainer& devices) const;
};

/// A radio by its TypeId name, or a short one such as "lrwpan". Throws InputError.
Ptr<Radio> MakeRadio(const std::string& type);

/// The short names of all radios.
Choices ListRadios();

} // namespace ns3::dsvd

#endif // DSVD_RADIO_H
