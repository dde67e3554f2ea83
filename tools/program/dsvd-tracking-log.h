// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TRACKING_LOG_H
#define DSVD_TRACKING_LOG_H

#include "ns3/dsvd-matrix.h"
#include "ns3/dsvd-monitor.h"
#include "ns3/dsvd-score.h"
#include "ns3/dsvd-weighting.h"

#include <memory>
#include <string>

namespace ns3::dsvd
{

/// Writes tracking.csv: each estimate that the nodes publish, against LAPACK on the samples so far.
class TrackingLog
{
  public:
    /// x and y are the raw data, both real or both complex, and must outlive the log.
    static std::unique_ptr<TrackingLog> Open(const std::string& path,
                                             const Monitor& monitor,
                                             const AnyMatrix& x,
                                             const AnyMatrix& y,
                                             const Weighting& weighting,
                                             const ScoreSpec& spec);

    virtual ~TrackingLog() = default;

    /// An algorithm that published nothing leaves no file.
    virtual void Close() = 0;
};

} // namespace ns3::dsvd

#endif // DSVD_TRACKING_LOG_H
