// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-suspects.h"

#include "ns3/dsvd-csv-writer.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-topology.h"

#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <map>
#include <set>

namespace ns3::dsvd
{

namespace
{

// Fewer values than these may show a pattern by chance.
constexpr Index ENOUGH_FOR_EVEN_STEPS = 5;
constexpr Index ENOUGH_TO_WARN = 8;
constexpr Index ENOUGH_TO_REFUSE = 12;
constexpr Index ENOUGH_FOR_ANY_RISE = 20;

bool
AreWhole(const RealVector& values)
{
    return (values.array() == values.array().round()).all();
}

/// Enough for the tests that are slow on a long series.
RealVector
GetStart(const RealVector& values)
{
    return values.head(std::min<Index>(values.size(), 5000));
}

RealVector
GetSteps(const RealVector& values)
{
    return values.tail(values.size() - 1) - values.head(values.size() - 1);
}

template <class Conditions>
double
GetShare(const Conditions& conditions)
{
    return static_cast<double>(conditions.count()) / static_cast<double>(conditions.size());
}

/// From 2001 to 2096, in seconds, milliseconds, microseconds or nanoseconds, and mostly in order.
bool
AreUnixTimes(const RealVector& values, const RealVector& steps)
{
    const auto units = {1e9, 1e12, 1e15, 1e18};
    const double least = values.minCoeff();
    const double most = values.maxCoeff();
    return most > least && most < (values.size() < ENOUGH_TO_WARN ? 1.001 : 1.3) * least &&
           std::max(GetShare(steps.array() >= 0), GetShare(steps.array() <= 0)) >= 0.9 &&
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

/// Whether the rows fill most of a grid of epochs and identifiers, and no place in it twice.
bool
FillAGrid(const RealVector& epochs, const RealVector& identifiers)
{
    if (epochs.size() < ENOUGH_TO_REFUSE || identifiers.size() != epochs.size() ||
        !AreWhole(epochs) || !AreWhole(identifiers))
    {
        return false;
    }
    const size_t rows = std::set<double>(epochs.begin(), epochs.end()).size();
    const size_t columns = std::set<double>(identifiers.begin(), identifiers.end()).size();
    std::set<std::pair<double, double>> places;
    for (Index i = 0; i < epochs.size(); ++i)
    {
        places.emplace(epochs[i], identifiers[i]);
    }
    return rows > 1 && columns > 1 && static_cast<Index>(places.size()) == epochs.size() &&
           2 * rows * columns < 3 * places.size();
}

struct Suspicion
{
    const char* habit{nullptr}; ///< Null if there is none
    bool isStrong{false};
};

/// @param isLog The file has times or fractions, so it is no made-up matrix of whole numbers.
Suspicion
Suspect(const RealVector& values, bool hasTime, bool isLog)
{
    const Index count = values.size();
    if (count < 2)
    {
        return {};
    }
    const RealVector steps = GetSteps(values);
    if (AreUnixTimes(values, steps))
    {
        return {"holds Unix times", count >= ENOUGH_TO_WARN};
    }
    if (count < ENOUGH_FOR_EVEN_STEPS)
    {
        return {};
    }
    const bool whole = AreWhole(values);
    const bool plenty = count >= ENOUGH_TO_REFUSE;
    const bool falls = steps.minCoeff() < 0;
    const bool counts = whole && count >= ENOUGH_TO_WARN && GetShare(steps.array() == 1) >= 2.0 / 3;
    if (whole && plenty && isLog && TakeTurns(GetStart(values)))
    {
        return {"comes round like a counter or an identifier", hasTime};
    }
    if (counts && falls)
    {
        return {"counts and starts again", plenty && isLog};
    }
    if (RisesEvenly(values) || (!falls && steps.maxCoeff() > 0 &&
                                count >= (whole ? ENOUGH_TO_WARN : ENOUGH_FOR_ANY_RISE) &&
                                (whole || steps.minCoeff() > 0)))
    {
        return {"rises like a time or an index", counts && plenty && hasTime};
    }
    if (whole && count >= ENOUGH_TO_WARN && GetShare(steps.array() == -1) >= 0.9)
    {
        return {"counts down like an index", plenty && hasTime};
    }
    if (isLog && steps.isZero(0) && values[0] != 0)
    {
        return {"never changes, like an identifier or a gap code"};
    }
    return {};
}

/// -999, 9999.9 and the like, the ends of 16 bits, and the DS18B20's -127.
bool
IsCommonCode(double value)
{
    const std::string digits = FormatNumber(std::abs(value));
    const auto others = {-200.0, -127.0, 32767.0, -32768.0, 65535.0};
    return (std::abs(value) >= 99 && digits.find_first_not_of("9.") == std::string::npos) ||
           std::abs(value) >= 1e30 || std::count(others.begin(), others.end(), value) > 0;
}

/// The least value, if it recurs or is a common code, and lies far below the rest.
/// @param sign -1 to ask the same of the greatest.
std::optional<double>
FindGapCode(const RealVector& values, double sign)
{
    const double extreme = (sign * values).minCoeff();
    const bool common = IsCommonCode(sign * extreme);
    const Index repeats = ((sign * values).array() == extreme).count();
    if ((repeats < 2 && !common) || values.size() - repeats < 2)
    {
        return std::nullopt;
    }
    RealVector rest = sign * values;
    std::sort(rest.begin(), rest.end());
    rest = rest.tail(rest.size() - repeats).eval();
    const Index tenth = rest.size() / 10;
    const double spread = rest[rest.size() - 1 - tenth] - rest[tenth];
    const bool aloneNegative = sign > 0 && extreme < 0 && rest[0] >= 0;
    // Among few values, or of two levels such as a switch has, only a common code stands out.
    const bool telling = common || (rest.size() >= ENOUGH_TO_WARN && spread > 0);
    return telling && rest[0] - extreme > (common && aloneNegative ? 0 : 2) * spread
               ? std::optional(sign * extreme)
               : std::nullopt;
}

void
WarnOfGapCodes(Readings& readings, const std::string& path)
{
    constexpr size_t MOST_NAMED = 3;
    std::map<double, std::vector<std::string>> holders;
    for (size_t sensor = 0; sensor < readings.GetSensors().size(); ++sensor)
    {
        const RealVector values = readings.GetSeries(sensor);
        for (double sign : {1, -1})
        {
            const auto code = values.size() > 0 ? FindGapCode(values, sign) : std::nullopt;
            if (code && (holders.size() < MOST_NAMED || holders.count(*code) > 0))
            {
                holders[*code].push_back(readings.GetSensors()[sensor].description);
            }
        }
    }
    for (const auto& [code, sensors] : holders)
    {
        readings.warnings.push_back(
            Text(path,
                 ": ",
                 FormatNumber(code),
                 " lies far from the other values of ",
                 sensors[0],
                 sensors.size() > 1 ? Text(" and ", sensors.size() - 1, " more") : "",
                 ", and was taken for a reading; add --gapCode=",
                 FormatNumber(code),
                 " if it marks a gap, or --gapCode=none if not"));
    }
}

} // namespace

bool
RisesEvenly(const RealVector& values)
{
    if (values.size() < 3)
    {
        return false;
    }
    const RealVector steps = GetSteps(values);
    const double step = steps.mean();
    return step > 0 && ((steps.array() - step).abs() <= 0.01 * step).all();
}

void
JudgeSensors(Readings& readings, const std::string& path, const DataSpec& spec)
{
    const std::vector<Readings::Sensor>& sensors = readings.GetSensors();
    bool isLog = readings.hasTime;
    for (size_t sensor = 0; sensor < sensors.size() && !isLog; ++sensor)
    {
        isLog = !AreWhole(readings.GetSeries(sensor));
    }
    std::vector<std::string> habits;
    std::vector<std::string> keys;
    RealVector firstSuspect;
    bool refuses = false;
    for (size_t i = 0; i < sensors.size() && spec.columns.empty() && spec.timeColumn != "none"; ++i)
    {
        const RealVector values = readings.GetSeries(i);
        Suspicion suspicion = Suspect(values, readings.hasTime, isLog);
        if (!suspicion.habit && isLog && FillAGrid(firstSuspect, GetStart(values)))
        {
            suspicion = {"comes round like an identifier", true};
        }
        firstSuspect = suspicion.habit && habits.empty() ? GetStart(values) : firstSuspect;
        if (suspicion.habit && !sensors[i].vouched)
        {
            habits.push_back(sensors[i].description + " " + suspicion.habit);
            keys.push_back(sensors[i].key);
            refuses = refuses || (suspicion.isStrong && readings.areColumns);
        }
    }
    if (!habits.empty())
    {
        constexpr size_t MOST_KEYS = 30;
        keys.resize(std::min(keys.size(), MOST_KEYS));
        const std::string message =
            Text(path,
                 ": ",
                 ListNames(habits),
                 "; add --skipColumns=",
                 boost::join(keys, ","),
                 " to leave out what is no sensor, or list the sensors with --columns",
                 readings.areColumns && readings.hasTime
                     ? "; if each row comes from one sensor, give --sensorColumn and --valueColumn"
                     : "");
        if (refuses)
        {
            Refuse(message);
        }
        readings.warnings.push_back(message);
    }
    if (std::count(spec.gapCodes.begin(), spec.gapCodes.end(), "none") == 0)
    {
        WarnOfGapCodes(readings, path);
    }
}

} // namespace ns3::dsvd
