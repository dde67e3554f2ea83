// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-data-file.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-long-form.h"
#include "ns3/dsvd-npy-file.h"
#include "ns3/dsvd-text-file.h"
#include "ns3/dsvd-wide-form.h"

namespace ns3::dsvd
{

namespace
{

Readings
ReadAnyForm(const std::string& path,
            size_t samples,
            const std::string& layout,
            const std::string& timeColumn)
{
    std::string bytes = ReadBytes(path);
    if (IsNpy(bytes))
    {
        if (layout == "long" || (timeColumn != "auto" && timeColumn != "none"))
        {
            Refuse(path,
                   " is a numpy array, which must hold only readings; leave out --layout=long and "
                   "--timeColumn");
        }
        Readings readings = ReadNpy(bytes, path, samples, layout == "sensorRows");
        readings.timeNote = "no time column";
        return readings;
    }
    Table table(path, std::move(bytes));
    const bool isLong = layout == "long" || (layout == "auto" && IsLongForm(table));
    if (isLong && timeColumn != "auto")
    {
        Refuse("--timeColumn does not apply to the long form of ",
               path,
               "; head its columns time, sensor and value");
    }
    Readings readings = isLong                   ? ReadLongForm(table, samples)
                        : layout == "sensorRows" ? ReadSensorRows(table, samples, timeColumn)
                                                 : ReadSampleRows(table, samples, timeColumn);
    readings.warnings.insert(readings.warnings.begin(),
                             table.GetWarnings().begin(),
                             table.GetWarnings().end());
    return readings;
}

/// A counter may stand in any column, and in a numpy array nothing marks it.
void
WarnOfCounters(DataSet& data, const std::string& path)
{
    for (Index sensor = 0; sensor < data.values.GetRows() && data.values.GetColumns() >= 5;
         ++sensor)
    {
        if (RisesEvenly(data.values.Visit(
                [&](const auto& values) -> RealVector { return values.row(sensor).real(); })))
        {
            data.warnings.push_back(
                Text(path,
                     ": sensor ",
                     data.names.empty() ? Text(sensor) : Quote(data.names[sensor]),
                     " rises like a time or an index; remove it if it is one, or add "
                     "--timeColumn=none if not"));
            return;
        }
    }
}

} // namespace

DataSet
ReadData(const std::string& path,
         Index samples,
         const std::string& layout,
         const std::string& timeColumn)
try
{
    if (layout != "auto" && layout != "sampleRows" && layout != "sensorRows" && layout != "long")
    {
        Refuse("the layout must be auto, sampleRows, sensorRows or long, not ", layout);
    }
    Readings readings = ReadAnyForm(path, samples, layout, timeColumn);
    DataSet data{readings.TakeFilled(), readings.names, readings.warnings};
    if (timeColumn != "none")
    {
        WarnOfCounters(data, path);
    }
    data.description = Text(data.values.GetRows(),
                            " sensors and ",
                            data.values.GetColumns(),
                            " samples from ",
                            path,
                            "; ",
                            readings.timeNote);
    return data;
}

catch (const std::bad_alloc&)
{
    RefuseForMemory(path);
}

} // namespace ns3::dsvd
