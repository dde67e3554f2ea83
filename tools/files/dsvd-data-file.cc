// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-data-file.h"

#include "ns3/dsvd-array-file.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-forms.h"
#include "ns3/dsvd-iq-file.h"
#include "ns3/dsvd-text-file.h"

namespace ns3::dsvd
{

namespace
{

Readings
ReadAnyForm(const std::string& path, const DataSpec& spec)
{
    const bool namesLongColumns = !spec.sensorColumn.empty() || !spec.valueColumn.empty();
    const std::string& layout = spec.layout;
    if (!Has(Words("auto sampleRows sensorRows long"), layout))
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
    const bool saidLong = spec.layout == "long" || namesLongColumns;
    const bool needsTimes = spec.resampleSeconds > 0 || !spec.timeFormat.empty() ||
                            !spec.timeZone.empty() || spec.timeOrder != "rising";
    std::vector<StoredArray> arrays = ListIqArrays(path, spec);
    std::string bytes = arrays.empty() ? ReadBytes(path) : "";
    arrays = arrays.empty() ? ListNumpyArrays(bytes, path) : arrays;
    arrays = arrays.empty() ? ListMatlabArrays(bytes, path) : arrays;
    if (!arrays.empty())
    {
        if (saidLong || needsTimes || spec.firstRow > 0 || !spec.where.empty() ||
            (spec.timeColumn != "auto" && spec.timeColumn != "none"))
        {
            Refuse(path,
                   " holds arrays, which have no lines, no times and no long form; leave out the "
                   "options for those, and drop a column of times with --skipColumns");
        }
        return ReadArray(arrays, path, spec);
    }
    const TableSpec known{spec.skipBadRows, false, spec.decimalMark, true, spec.firstRow};
    Table table(path, std::move(bytes), known);
    if (!spec.variable.empty())
    {
        Refuse(path, " is a table, and has no variables; choose from it with --columns");
    }
    ChooseRows(table, spec.where);
    const bool isLong = saidLong || (spec.layout == "auto" && IsLongForm(table));
    if (needsTimes && !isLong && (spec.layout == "sensorRows" || spec.resampleSeconds == 0))
    {
        Refuse(path +
                   " is taken in its own order; leave out --timeFormat, --timeZone and --timeOrder",
               spec.layout == "sensorRows" ? ", and --resample" : ", or add --resample");
    }
    const auto readWide = spec.layout == "sensorRows" ? ReadSensorRows : ReadSampleRows;
    Readings readings = isLong ? ReadLongForm(table, spec) : readWide(table, spec);
    readings.warnings = table.GetWarnings();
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

} // namespace ns3::dsvd
