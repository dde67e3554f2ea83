// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch-settings.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-tsch-cells.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

std::vector<uint8_t>
TschSettings::GetHopping() const
{
    if (hopping.empty())
    {
        return {16, 17, 23, 18, 26, 15, 25, 22, 19, 11, 12, 13, 24, 14, 20, 21};
    }
    std::vector<uint8_t> channels;
    std::istringstream list(hopping + ',');
    while (list.peek() != EOF)
    {
        int channel = 0;
        if (char comma = 0;
            !(list >> channel >> comma) || comma != ',' || channel < 11 || channel > 26)
        {
            Refuse(Spell("{hopping}="),
                   hopping,
                   " must list channels from 11 to 26, such as 15,25,26,20");
        }
        channels.push_back(channel);
    }
    return channels;
}

Ptr<TschCells>
TschSettings::MakeCells() const
{
    return CreateByName<TschCells>(cells, "TSCH schedule");
}

} // namespace ns3::dsvd
