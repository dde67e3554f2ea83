// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-tsch-cells.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <algorithm>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Tsch);

TypeId
Tsch::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::dsvd::Tsch")
            .SetParent<Object>()
            .SetGroupName("Dsvd")
            .AddConstructor<Tsch>()
            .AddAttribute("Cells",
                          "TSCH's schedule: fitted to the protocol's traffic, orchestra, minimal, "
                          "or TschCells of your own",
                          StringValue("fitted"),
                          MakeStringAccessor(&Tsch::m_cells),
                          MakeStringChecker())
            .AddAttribute("Hopping",
                          "TSCH's channels, such as 15,25,26,20; all 16 by default",
                          StringValue(""),
                          MakeStringAccessor(&Tsch::m_hopping),
                          MakeStringChecker())
            .AddAttribute("MaxRetries",
                          "Repeats of a unicast that is not acknowledged",
                          UintegerValue(7),
                          MakeUintegerAccessor(&Tsch::maxRetries),
                          MakeUintegerChecker<uint32_t>(0, 255))
            .AddAttribute("BeaconPeriod",
                          "The most time between a node's enhanced beacons",
                          TimeValue(Seconds(16)),
                          MakeTimeAccessor(&Tsch::beaconPeriod),
                          MakeTimeChecker(Seconds(1)))
            .AddAttribute("FormingBeaconPeriod",
                          "The same while the network forms, at a node that has heard few others",
                          TimeValue(Seconds(4)),
                          MakeTimeAccessor(&Tsch::formingBeaconPeriod),
                          MakeTimeChecker(Seconds(1)))
            .AddAttribute("KeepAlive",
                          "A node asks its time source for the time after so long without it",
                          TimeValue(Seconds(12)),
                          MakeTimeAccessor(&Tsch::keepAlive),
                          MakeTimeChecker(Seconds(1)))
            .AddAttribute("LearntKeepAlive",
                          "The same once it has learnt its clock's drift",
                          TimeValue(Seconds(60)),
                          MakeTimeAccessor(&Tsch::learntKeepAlive),
                          MakeTimeChecker(Seconds(1)))
            .AddAttribute("LeaveAfter",
                          "It gives up a time source that has been silent for so long",
                          TimeValue(Seconds(120)),
                          MakeTimeAccessor(&Tsch::leaveAfter),
                          MakeTimeChecker(Seconds(1)))
            .AddAttribute(
                "JoinTimeout",
                "The network starts without the missing nodes when none has joined for so long",
                TimeValue(Seconds(1800)),
                MakeTimeAccessor(&Tsch::joinTimeout),
                MakeTimeChecker(Seconds(1)));
    return tid;
}

std::vector<uint8_t>
Tsch::GetHopping() const
{
    if (m_hopping.empty())
    {
        return {16, 17, 23, 18, 26, 15, 25, 22, 19, 11, 12, 13, 24, 14, 20, 21};
    }
    std::vector<uint8_t> channels;
    std::istringstream list(m_hopping + ',');
    while (list.peek() != EOF)
    {
        int channel = 0;
        if (char comma = 0;
            !(list >> channel >> comma) || comma != ',' || channel < 11 || channel > 26)
        {
            Refuse(Spell("{hopping}="),
                   m_hopping,
                   " must list channels from 11 to 26, such as 15,25,26,20");
        }
        channels.push_back(channel);
    }
    return channels;
}

Ptr<TschCells>
Tsch::MakeCells() const
{
    return CreateByName<TschCells>(m_cells, "TSCH schedule");
}

} // namespace ns3::dsvd
