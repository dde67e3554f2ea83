// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-summary.h"

#include "ns3/dsvd-error.h"

#include <cmath>
#include <cstring>
#include <fstream>
#include <limits>
#include <nlohmann/json.hpp>

namespace ns3::dsvd
{

struct Summary::Json
{
    nlohmann::ordered_json& operator[](const std::string& key)
    {
        const size_t dot = key.find('.');
        return dot == std::string::npos ? root[key] : root[key.substr(0, dot)][key.substr(dot + 1)];
    }

    nlohmann::ordered_json root;
};

Summary::Summary()
    : m_json(std::make_unique<Json>())
{
}

Summary::~Summary() = default;

void
Summary::SetNull(const std::string& key)
{
    (*m_json)[key] = nullptr;
}

void
Summary::SetFlag(const std::string& key, bool value)
{
    (*m_json)[key] = value;
}

void
Summary::SetInteger(const std::string& key, int64_t value)
{
    (*m_json)[key] = value;
}

void
Summary::SetReal(const std::string& key, double value)
{
    // JSON has no infinity, and null would say that the figure does not apply.
    (*m_json)[key] =
        std::isinf(value) ? std::copysign(std::numeric_limits<double>::max(), value) : value;
}

void
Summary::SetText(const std::string& key, const std::string& value)
{
    (*m_json)[key] = value;
}

void
Summary::SetList(const std::string& key, const std::vector<std::string>& value)
{
    (*m_json)[key] = value;
}

void
Summary::Write(const std::string& path) const
{
    std::ofstream file(path, std::ios::binary);
    file << m_json->root.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) << '\n';
    file.close();
    if (file.fail())
    {
        throw std::runtime_error(Text("cannot write ", path, ": ", std::strerror(errno)));
    }
}

} // namespace ns3::dsvd
