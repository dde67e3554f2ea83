// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_FRAME_LOG_H
#define DSVD_FRAME_LOG_H

#include "ns3/dsvd-csv-table.h"
#include "ns3/dsvd-monitor.h"
#include "ns3/dsvd-repeat-causes.h"

namespace ns3::dsvd
{

/// Writes frames.csv while the run goes on: a row for each frame sent, received or dropped.
class FrameLog
{
  public:
    FrameLog(const std::string& path, const Monitor& monitor);
    FrameLog(const FrameLog&) = delete;
    FrameLog& operator=(const FrameLog&) = delete;

    void Close();

  private:
    static void OnFrame(FrameLog* log,
                        const SensorApplication* application,
                        const FrameEvent& event);

    struct Row
    {
        const SensorApplication& application;
        const FrameEvent& event;
        const char* cause;
    };

    CsvTable<Row> m_table;
    std::vector<std::string> m_names;
    RepeatCauses m_causes;
};

} // namespace ns3::dsvd

#endif // DSVD_FRAME_LOG_H
