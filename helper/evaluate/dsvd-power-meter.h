// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_POWER_METER_H
#define DSVD_POWER_METER_H

#include "ns3/dsvd-sensor-application.h"

#include <optional>
#include <vector>

namespace ns3::dsvd
{

/// What one node spent in some stretch of time.
struct Spending
{
    /// All that the node has spent so far; nothing if its energy is not modelled.
    static Spending Read(const SensorApplication& node);

    Spending operator+(const Spending& other) const;
    Spending operator-(const Spending& other) const;

    double seconds{0};
    double radioSeconds{0}; ///< Those in which the radio was on
    double joules{0};
};

/// Adds up what one node spends in a window of periods, and predicts its future from that.
class PowerMeter
{
  public:
    struct Forecast
    {
        std::optional<double> dutyCycle;
        std::optional<double> lifetimeSeconds; ///< Empty if the node has no battery
        double doubt{0};                       ///< The share by which that may be wrong
    };

    /**
     * @param workJoules The part that it spent while the network was at work on the samples.
     * @param isTypical False for a period that says nothing of how much periods differ.
     */
    void Add(const Spending& period, double workJoules, bool isTypical);

    /**
     * @param dueSeconds The time that the window's samples span. A run ends with its last result,
     *        so the window may be shorter, and the node is taken to be idle for the difference.
     * @param isTrusted False if the window may not stand for the time to come.
     */
    Forecast Predict(const SensorApplication& node, double dueSeconds, bool isTrusted) const;

  private:
    /// The joules by which the window's energy may differ from that of other such windows.
    double GetUncertainJoules(double idleWatts) const;

    Spending m_total;
    double m_workJoules{0};

    // Of the joules of typical periods
    double m_count{0};
    double m_sum{0};
    double m_squares{0};
};

} // namespace ns3::dsvd

#endif // DSVD_POWER_METER_H
