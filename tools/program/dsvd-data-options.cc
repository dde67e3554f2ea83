// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-data-options.h"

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
}

DataSet
ReadDataOption(const Options& options, const std::string& name, Index samples)
{
    DataSet data = ReadData(options.GetText(name),
                            samples,
                            options.GetText("layout"),
                            options.GetText("timeColumn"));
    std::cout << "read     " << data.description << std::endl;
    return data;
}

} // namespace ns3::dsvd
