// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-data-options.h"

#include "ns3/dsvd-error.h"

#include <boost/algorithm/string/trim.hpp>
#include <iostream>

namespace ns3::dsvd
{

void
AddLayoutOptions(Options& options)
{
    options.AddChoice(
        "layout",
        "What a row of the data file is; auto tells a sample from a time,sensor,value reading",
        {"auto", "sampleRows", "sensorRows", "long"});
    options.AddText(
        "timeColumn",
        "The data file's column of times: auto, none, its heading, or its number from 1",
        "auto");
    options.AddText("columns",
                    "The sensors' columns, by heading or number from 1, such as north,4-9; in long "
                    "form, the sensors' names");
    options.AddText("skipColumns",
                    "The columns to leave out, written in the same way; none if all are sensors");
    options.AddText("variable", "The array to take from a .mat or .npz file that holds several");
    options.AddText("where",
                    "Keep only the data file's rows with this COLUMN=VALUE, such as field=temp; "
                    "commas part several");
    options.AddInteger("firstRow",
                       "The line on which the data file's readings start; 0 to find it",
                       0,
                       0,
                       INT32_MAX);
    options.AddText("sensorColumn", "In long form, the column that names each row's sensor");
    options.AddText("valueColumn", "In long form, the column to read");
    options.AddText("gapCode",
                    "Numbers or words that mean a gap, such as -200,9999; none if no value does");
    options.AddTime("resample",
                    "Take each sensor's mean over steps this long, such as 30s, from the earliest "
                    "reading on");
    options.AddText("timeFormat",
                    "How dates are written if the year is not first, such as %d/%m/%Y %H:%M:%S");
    options.AddText("timeZone", "The zone of the data file's local times, such as Europe/Berlin");
    options.AddChoice("timeOrder",
                      "How each sensor's times run: any sorts them, and restarts follows a clock "
                      "that starts again",
                      {"rising", "any", "restarts"});
    options.AddChoice("decimalMark", "The data file's decimal mark", {"auto", "point", "comma"});
    options.AddFlag("skipBadRows",
                    "Leave out the data file's rows that are cut short, lack their date, have a "
                    "stray one or repeat the header");
}

void
ForbidLayoutOptions(const Options& options)
{
    options.Forbid({"layout",
                    "timeColumn",
                    "columns",
                    "skipColumns",
                    "sensorColumn",
                    "valueColumn",
                    "gapCode",
                    "resample",
                    "timeFormat",
                    "timeZone",
                    "timeOrder",
                    "variable",
                    "where",
                    "firstRow",
                    "decimalMark",
                    "skipBadRows"},
                   "without --data");
}

std::vector<std::string>
GetList(const Options& options, const std::string& name)
{
    const std::string& text = options.GetText(name);
    std::vector<std::string> items(text.empty() ? 0 : 1);
    bool quoted = false;
    for (char letter : text)
    {
        if (letter == '"')
        {
            quoted = !quoted;
        }
        else if (letter == ',' && !quoted)
        {
            items.emplace_back();
        }
        else
        {
            items.back() += letter;
        }
    }
    for (std::string& item : items)
    {
        boost::trim(item);
        if (item.empty())
        {
            Refuse("--", name, "=", text, " has an empty item; put one comma between items");
        }
    }
    return items;
}

DataSpec
GetDataSpec(const Options& options, const std::string& name, Index samples)
{
    const bool isY = name.back() == 'Y';
    const auto own = [&](const std::string& option) {
        return isY && options.IsGiven(option + "Y") ? option + "Y" : option;
    };
    const std::string& mark = options.GetText("decimalMark");
    return {samples,
            options.GetText("layout"),
            options.GetText("timeColumn"),
            GetList(options, own("columns")),
            own("columns") == "columns" ? GetList(options, "skipColumns")
                                        : std::vector<std::string>(),
            options.GetText("sensorColumn"),
            options.GetText(own("valueColumn")),
            GetList(options, "gapCode"),
            static_cast<double>(options.GetTime("resample").GetNanoSeconds()) / 1e9,
            options.GetText("timeFormat"),
            mark == "auto"    ? '\0'
            : mark == "point" ? '.'
                              : ',',
            options.GetFlag("skipBadRows"),
            std::nullopt,
            options.GetText(isY ? "variableY" : "variable"),
            GetList(options, "where"),
            static_cast<size_t>(options.GetInteger("firstRow")),
            options.GetText("timeZone"),
            options.GetText("timeOrder")};
}

DataSet
ReadDataOption(const Options& options, const std::string& name, const DataSpec& spec)
{
    DataSet data = ReadData(options.GetText(name), spec);
    std::cout << "read     " << data.description << std::endl;
    return data;
}

DataSet
ReadDataOption(const Options& options, const std::string& name, Index samples)
{
    return ReadDataOption(options, name, GetDataSpec(options, name, samples));
}

} // namespace ns3::dsvd
