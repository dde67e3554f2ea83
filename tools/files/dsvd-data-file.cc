// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-data-file.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-long-form.h"
#include "ns3/dsvd-npy-file.h"
#include "ns3/dsvd-suspects.h"
#include "ns3/dsvd-text-file.h"
#include "ns3/dsvd-wide-form.h"

namespace ns3::dsvd
{

namespace
{

void
CheckSpec(const DataSpec& spec, bool namesLongColumns)
{
    const std::string& layout = spec.layout;
    if (layout != "auto" && layout != "sampleRows" && layout != "sensorRows" && layout != "long")
    {
        Refuse("the layout must be auto, sampleRows, sensorRows or long, not ", layout);
    }
    if (namesLongColumns && layout != "auto" && layout != "long")
    {
        Refuse("--sensorColumn and --valueColumn are for long form; leave out --layout=", layout);
    }
    if (!spec.columns.empty() && !spec.skipColumns.empty())
    {
        Refuse("give --columns or --skipColumns, not both");
    }
    if ((spec.resampleSeconds > 0 || !spec.timeFormat.empty()) && layout == "sensorRows")
    {
        Refuse(
            "--resample and --timeFormat need a column of times, which --layout=sensorRows lacks");
    }
}

Readings
ReadAnyForm(const std::string& path, const DataSpec& spec)
{
    const bool namesLongColumns = !spec.sensorColumn.empty() || !spec.valueColumn.empty();
    CheckSpec(spec, namesLongColumns);
    const bool saidLong = spec.layout == "long" || namesLongColumns;
    std::string bytes = ReadBytes(path);
    if (IsNpy(bytes))
    {
        if (saidLong || spec.resampleSeconds > 0 || !spec.timeFormat.empty() ||
            (spec.timeColumn != "auto" && spec.timeColumn != "none"))
        {
            Refuse(path,
                   " is a numpy array, which has no times and no long form; leave out the options "
                   "for those, and drop a column of times with --skipColumns");
        }
        return ReadNpy(bytes, path, spec);
    }
    Table table(path, std::move(bytes), {spec.skipBadRows, false, spec.decimalMark, true});
    const bool isLong = saidLong || (spec.layout == "auto" && IsLongForm(table));
    Readings readings = isLong                        ? ReadLongForm(table, spec)
                        : spec.layout == "sensorRows" ? ReadSensorRows(table, spec)
                                                      : ReadSampleRows(table, spec);
    readings.warnings.insert(readings.warnings.begin(),
                             table.GetWarnings().begin(),
                             table.GetWarnings().end());
    return readings;
}

} // namespace

DataSet
ReadData(const std::string& path, const DataSpec& spec)
try
{
    Readings readings = ReadAnyForm(path, spec);
    JudgeSensors(readings, path, spec);
    return readings.Finish();
}

catch (const std::bad_alloc&)
{
    RefuseForMemory(path);
}

DataSet
ReadData(const std::string& path,
         Index samples,
         const std::string& layout,
         const std::string& timeColumn)
{
    return ReadData(path, DataSpec{samples, layout, timeColumn});
}

} // namespace ns3::dsvd
