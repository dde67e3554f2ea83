// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-data-file.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-network-files.h"

#include <cstdlib>
#include <filesystem>
#include <fstream>

using namespace ns3::dsvd;

namespace
{

void
Require(bool promise)
{
    if (!promise)
    {
        std::abort();
    }
}

void
CheckData(const std::string& path, const DataSpec& spec)
{
    const DataSet data = ReadData(path, spec);
    Require(!data.values.IsEmpty() && data.values.ToComplex().allFinite());
    Require(data.names.empty() || static_cast<Index>(data.names.size()) == data.values.GetRows());
}

void
CheckLinks(const std::string& path, int channel)
{
    const Topology topology = ReadLinks(path, channel);
    for (const Topology::Link& link : topology.links)
    {
        Require(link.from != link.to && std::max(link.from, link.to) < topology.GetNodeCount());
        Require(link.delivery >= 0 && link.delivery <= 1);
    }
}

void
CheckPositions(const std::string& path)
{
    const Topology topology = ReadPositions(path);
    Require(!topology.names.empty() && topology.positions.size() == topology.names.size());
}

/// HDF5 opens only a file that has a name, and a recording is known by its extension.
std::string
Save(std::string_view bytes, const char* extension)
{
    static const std::string stem = std::filesystem::canonical("/proc/self/exe");
    Require((std::ofstream(stem + extension, std::ios::binary) << bytes).flush().good());
    return stem + extension;
}

} // namespace

/// Whatever the bytes, each reader gives a sound result or throws InputError.
extern "C" int
LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size)
{
    const std::string_view input(reinterpret_cast<const char*>(bytes), size);
    std::string path = Save(input, ".input");
    const auto attempt = [&](auto check, auto... arguments) {
        try
        {
            check(path, arguments...);
        }
        catch (const InputError&)
        {
            // Refusing is a right answer.
        }
    };
    attempt(CheckData, DataSpec());
    attempt(CheckData, DataSpec{0, size % 2 == 0 ? "sensorRows" : "long"});
    DataSpec logger{2};
    logger.skipColumns.assign(size % 3 == 0 ? 1 : 0, "2");
    logger.sensorColumn = size % 3 == 1 ? "2" : "";
    logger.gapCodes = {"-200", "ERR"};
    logger.resampleSeconds = size % 2 == 0 ? 30 : 0;
    logger.skipBadRows = true;
    attempt(CheckData, logger);
    DataSpec clocked;
    clocked.resampleSeconds = size % 2 == 0 ? 600 : 0;
    clocked.samples = 2;
    clocked.firstRow = size % 5;
    clocked.where.assign(size % 7 == 0 ? 1 : 0, "2=north");
    clocked.timeZone = "Europe/Berlin";
    clocked.timeOrder = size % 3 == 0 ? "any" : "restarts";
    attempt(CheckData, clocked);
    attempt(CheckLinks, size % 2 == 0 ? -1 : 26);
    attempt(CheckPositions);
    path = Save(input, size % 3 == 0 ? ".cu8" : ".cf32");
    attempt(CheckData, DataSpec());
    Save(input.substr(0, size / 48 * 48), ".sigmf-data");
    path = Save(input, ".sigmf-meta");
    attempt(CheckData, DataSpec());
    return 0;
}
