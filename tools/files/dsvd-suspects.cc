// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-csv-writer.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-forms.h"
#include "ns3/dsvd-topology.h"

#include <algorithm>
#include <map>

namespace ns3::dsvd
{

namespace
{

// Fewer values than these may show a pattern by chance.
constexpr Index ENOUGH_FOR_EVEN_STEPS = 5;
constexpr Index ENOUGH_TO_COUNT = 8;
constexpr Index ENOUGH_FOR_A_HABIT = 12;
constexpr Index ENOUGH_FOR_ANY_RISE = 20;

bool
AreWhole(const RealVector& values)
{
    return (values.array() == values.array().round()).all();
}

RealVector
GetSteps(const RealVector& values)
{
    return values.tail(values.size() - 1) - values.head(values.size() - 1);
}

/// From 2001 to 2096, in seconds, milliseconds, microseconds or nanoseconds, and mostly in order.
bool
AreUnixTimes(const RealVector& values, const RealVector& steps)
{
    const auto units = {1e9, 1e12, 1e15, 1e18};
    const double least = values.minCoeff();
    const double most = values.maxCoeff();
    return most > least && most < (values.size() < ENOUGH_TO_COUNT ? 1.001 : 1.3) * least &&
           10 * std::min((steps.array() < 0).count(), (steps.array() > 0).count()) <=
               steps.size() &&
           std::any_of(units.begin(), units.end(), [&](double unit) {
               return least >= unit && most < 4 * unit;
           });
}

/// Of K identifiers, one seldom returns within K / 2 rows. A reading does so 4 times in 10 or more.
bool
TakeTurns(const RealVector& values)
{
    std::map<double, Index> latest;
    std::vector<Index> waits;
    for (Index i = 0; i < values.size(); ++i)
    {
        if (const auto [place, isNew] = latest.emplace(values[i], i); !isNew)
        {
            waits.push_back(i - std::exchange(place->second, i));
        }
    }
    const auto kinds = static_cast<Index>(latest.size());
    const auto early =
        std::count_if(waits.begin(), waits.end(), [&](Index wait) { return 2 * wait <= kinds; });
    return kinds > 1 && values.size() >= 3 * kinds && 10 * early < static_cast<Index>(waits.size());
}

/// Whether the values never fall, except to start again from under half of what they were.
bool
Accumulate(const RealVector& values, const RealVector& steps)
{
    const auto before = values.head(steps.size()).array();
    const Index restarts = (before > 0 && 2 * steps.array() < -before).count();
    const Index rises = (steps.array() > 0).count();
    const bool always = rises + restarts == steps.size();
    std::vector<double> sorted(steps.begin(), steps.end());
    std::sort(sorted.begin(), sorted.end());
    const bool steadily = always && rises > 0 && sorted.back() < 2 * sorted[restarts];
    const bool whole = AreWhole(values);
    return (steps.array() < 0).count() == restarts && rises >= std::max<Index>(3 * restarts, 1) &&
           (always || whole || restarts > 0) &&
           values.size() >= (steadily || (always && whole) ? ENOUGH_TO_COUNT : ENOUGH_FOR_ANY_RISE);
}

/// What makes the values look like no readings; null if nothing does.
/// @param isLog The file has times or fractions, so it is no made-up matrix of whole numbers.
const char*
FindHabit(const RealVector& values, bool isLog)
{
    constexpr Index ENOUGH_TO_SEE_TURNS = 5000;
    const Index count = values.size();
    const RealVector steps = count > 1 ? GetSteps(values) : RealVector();
    if (count > 1 && AreUnixTimes(values, steps))
    {
        return "holds Unix times";
    }
    if (count < ENOUGH_FOR_EVEN_STEPS)
    {
        return nullptr;
    }
    const bool whole = AreWhole(values);
    const bool plenty = isLog && count >= ENOUGH_FOR_A_HABIT;
    if (whole && plenty && TakeTurns(values.head(std::min(count, ENOUGH_TO_SEE_TURNS))))
    {
        return "comes round like a counter or an identifier";
    }
    if (RisesEvenly(values) || Accumulate(values, steps) ||
        (whole && count >= ENOUGH_TO_COUNT && 3 * (steps.array() == 1).count() >= 2 * steps.size()))
    {
        return "rises like a clock or a counter";
    }
    if (whole && count >= ENOUGH_TO_COUNT && steps.maxCoeff() != 0 &&
        Accumulate(values.reverse(), -steps.reverse()))
    {
        return "counts down like an index";
    }
    return plenty && steps.isZero(0) && values[0] != 0 ? "never changes, like an identifier"
                                                       : nullptr;
}

/// -999, 9999.9 and the like, the ends of 16 bits, and the DS18B20's -127.
bool
IsCommonCode(double value)
{
    const std::string digits = FormatNumber(std::abs(value));
    const auto others = {-200.0, -127.0, 32767.0, -32768.0, 65535.0};
    return (std::abs(value) >= 99 && digits.find_first_not_of("9.") == std::string::npos) ||
           std::abs(value) >= 1e30 || Has(others, value);
}

/// Whether the least value recurs or is a common code, and lies far below the rest.
/// @param sign -1 to ask the same of the greatest.
bool
EndsInGapCode(const RealVector& values, double sign)
{
    RealVector rest = sign * values;
    std::sort(rest.begin(), rest.end());
    const double extreme = rest[0];
    const bool common = IsCommonCode(sign * extreme);
    const Index repeats = (rest.array() == extreme).count();
    rest = rest.tail(rest.size() - repeats).eval();
    if (rest.size() < 2 || (repeats < 2 && !common))
    {
        return common && repeats > 1;
    }
    const Index tenth = rest.size() / 10;
    const double spread = rest[rest.size() - 1 - tenth] - rest[tenth];
    const bool aloneNegative = sign > 0 && extreme < 0 && rest[0] >= 0;
    // Among few values, or of two levels such as a switch has, only a common code stands out.
    const bool telling = common || (rest.size() >= ENOUGH_TO_COUNT && spread > 0);
    return telling && rest[0] - extreme > (common && aloneNegative ? 0 : 2) * spread;
}

void
RefuseGapCodes(const Readings& readings, const std::string& path)
{
    for (size_t i = 0; i < readings.GetSensors().size(); ++i)
    {
        const Readings::Sensor& sensor = readings.GetSensors()[i];
        const RealVector values = readings.GetSeries(i);
        for (const auto& [sign, extreme] : {std::pair(1, sensor.least), {-1, sensor.greatest}})
        {
            if (values.size() > 0 && EndsInGapCode(values, sign))
            {
                const std::string code = FormatNumber(extreme.first);
                Refuse(Text(path, " ", readings.place, " ", extreme.second, ": ", code),
                       Text(" does not look like a reading of ", sensor.description),
                       Text("; add ", readings.AdviseGapCodes({code}), " if it marks a gap"),
                       Text(", or ", readings.AdviseGapCodes({"none"}), " if not"));
            }
        }
    }
}

void
RefuseCounters(const Readings& readings, const std::string& path, size_t first)
{
    const std::vector<Readings::Sensor>& sensors = readings.GetSensors();
    bool isLog = readings.hasTime;
    for (size_t sensor = 0; sensor < sensors.size() && !isLog; ++sensor)
    {
        isLog = !AreWhole(readings.GetSeries(sensor));
    }
    constexpr size_t MOST_KEYS = 30;
    std::vector<std::string> habits;
    std::vector<std::string> keys;
    for (size_t i = first; i < sensors.size() && keys.size() < MOST_KEYS; ++i)
    {
        const RealVector values = readings.GetSeries(i);
        const bool lone = values.size() == 1 && !readings.areColumns &&
                          readings.GetSampleCount() >= ENOUGH_TO_COUNT;
        if (const char* habit =
                lone ? "has one reading, like a misspelt name" : FindHabit(values, isLog))
        {
            const std::string peak = Text(readings.place, " ", sensors[i].greatest.second);
            habits.push_back(Text(sensors[i].description, " ", habit, " (see ", peak, ")"));
            keys.push_back(sensors[i].key);
        }
    }
    if (!habits.empty())
    {
        Refuse(Text(path, ": ", ListNames(habits)),
               Text("; add ", readings.AdviseSkipping(keys), " to leave out what is no sensor"),
               Text(", or ", readings.AdviseSkipping({"none"}), " if all are"),
               readings.areColumns && readings.hasTime
                   ? "; if each row comes from one sensor, give --sensorColumn and --valueColumn"
                   : "");
    }
}

} // namespace

bool
RisesEvenly(const RealVector& values)
{
    const RealVector steps = values.size() < 3 ? RealVector::Zero(1) : GetSteps(values);
    const double step = steps.mean();
    return step > 0 && ((steps.array() - step).abs() <= 0.01 * step).all();
}

void
JudgeSensors(const Readings& readings, const std::string& path, const DataSpec& spec)
{
    if (spec.columns.empty() && !Has(spec.skipColumns, "none"))
    {
        // --timeColumn=none vouches for the first column, which is where a time would stand.
        RefuseCounters(readings, path, spec.timeColumn == "none" ? 1 : 0);
    }
    if (!Has(spec.gapCodes, "none"))
    {
        RefuseGapCodes(readings, path);
    }
}

} // namespace ns3::dsvd
