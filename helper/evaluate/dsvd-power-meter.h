// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_POWER_METER_H
#define DSVD_POWER_METER_H

#include "ns3/dsvd-sensor-application.h"

#include <optional>
#include <vector>

namespace ns3::dsvd
{

/**
 * Splits what each node spends in three: the power that it draws when idle, the work that recurs
 * with the samples, and what is spent once, on the set-up and on the repair after each death.
 */
class PowerMeter
{
  public:
    struct Lifetime
    {
        double seconds;
        double doubt; ///< The share by which a longer run might change it
    };

    explicit PowerMeter(const std::vector<SensorApplication*>& applications);

    void OnPhaseBegin(const PhaseEvent& event);
    void OnPhaseEnd(const PhaseEvent& event);

    /// When the battery ran out, or would if the run went on. Empty if there is no such time.
    std::optional<Lifetime> GetLifetime(NodeIndex node) const;

    /// The share of the time after the set-up for which the radio was on.
    std::optional<double> GetDutyCycle(NodeIndex node) const;

  private:
    /// A node's time, and its energy above the idle power.
    struct Reading
    {
        double seconds{0};
        double joules{0};
        double upkeep{
            0}; ///< Of those, under TSCH: what goes with the time, and not with the samples
    };

    struct Account
    {
        EnergyUse atReady;
        Reading once;
        std::optional<Reading> phaseBegan;
        std::optional<Reading> repairBegan;

        // The work for each sample, as the algorithm turns to the next
        Index sample{0};
        double recurring{0};
        double count{0};
        double sum{0};
        double squares{0};
    };

    Reading Read(NodeIndex node) const;
    double GetIdleWatts(NodeIndex node) const;
    void OnReady(NodeIndex node);

    void OnEnded(NodeIndex node);

    std::vector<SensorApplication*> m_applications;
    std::vector<Ptr<RadioEnergyModel>> m_models;
    std::vector<Account> m_accounts;
    size_t m_alive;
};

} // namespace ns3::dsvd

#endif // DSVD_POWER_METER_H
