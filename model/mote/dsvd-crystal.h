// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CRYSTAL_H
#define DSVD_CRYSTAL_H

#include "ns3/dsvd-keyed-random.h"
#include "ns3/dsvd-operation.h"
#include "ns3/nstime.h"

#include <cmath>

namespace ns3::dsvd
{

/**
 * The ppm that a node's 32 kHz crystal has gained through its temperature since the simulation
 * began. A tuning fork slows with the square of the distance from 25 °C. The temperature is
 * nominal: within `swing` of 20 °C, by a daily wave and a smaller hourly one, whose phases are the
 * node's own.
 */
inline double
GetThermalPpm(NodeIndex node, double swing, const Time& time)
{
    constexpr double PPM_PER_SQUARE_DEGREE = -0.034;
    const auto getPpm = [&](double hours) {
        const auto wave = [&](uint64_t period) {
            const double phase = KeyedRandom(node).For(period).GetUniform();
            return std::sin(2 * M_PI * (hours / static_cast<double>(period) + phase));
        };
        const double celsius = 20 + swing * (0.75 * wave(24) + 0.25 * wave(1));
        return PPM_PER_SQUARE_DEGREE * (celsius - 25) * (celsius - 25);
    };
    return getPpm(time.GetHours()) - getPpm(0);
}

} // namespace ns3::dsvd

#endif // DSVD_CRYSTAL_H
