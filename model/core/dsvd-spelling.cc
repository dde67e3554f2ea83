// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-spelling.h"

#include <cctype>

namespace ns3::dsvd
{

namespace
{

std::function<std::string(const std::string&)>&
GetSpelling()
{
    static std::function<std::string(const std::string&)> spelling;
    return spelling;
}

std::string
SpellAsAttribute(std::string setting)
{
    setting[0] = static_cast<char>(std::toupper(setting[0]));
    return setting;
}

} // namespace

std::string
Spell(const std::string& message)
{
    std::string spelt;
    size_t at = 0;
    while (true)
    {
        const size_t open = message.find('{', at);
        const size_t close = message.find('}', open);
        if (close == std::string::npos)
        {
            return spelt + message.substr(at);
        }
        const std::string setting = message.substr(open + 1, close - open - 1);
        spelt += message.substr(at, open - at);
        spelt += GetSpelling() ? GetSpelling()(setting) : SpellAsAttribute(setting);
        at = close + 1;
    }
}

void
SetSpelling(std::function<std::string(const std::string&)> spell)
{
    GetSpelling() = std::move(spell);
}

} // namespace ns3::dsvd
