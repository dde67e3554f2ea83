// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-duration.h"

#include "ns3/dsvd-error.h"

namespace ns3::dsvd
{

namespace
{

template <class Table>
Table
RepeatColumns(const Table& table, Index columns)
{
    Table longer(table.rows(), table.size() > 0 ? columns : 0);
    for (Index column = 0; column < longer.cols(); ++column)
    {
        longer.col(column) = table.col(column % table.cols());
    }
    return longer;
}

} // namespace

Index
CountSamples(const Time& duration, const Time& interval)
{
    if (!interval.IsStrictlyPositive() || !duration.IsStrictlyPositive())
    {
        Refuse(Spell("{duration} must be positive, and needs a {sampleInterval}, such as 31s"));
    }
    const int64_t samples = (duration.GetTimeStep() - 1) / interval.GetTimeStep() + 1;
    if (samples > INT32_MAX)
    {
        Refuse(Spell("{duration} would take "),
               samples,
               Spell(" samples; shorten it, or raise {sampleInterval}"));
    }
    return samples;
}

AnyMatrix
Repeat(const AnyMatrix& data, Index columns)
{
    return data.Visit([&](const auto& own) { return AnyMatrix(RepeatColumns(own, columns)); });
}

GapMask
Repeat(const GapMask& gaps, Index columns)
{
    return RepeatColumns(gaps, columns);
}

std::optional<std::string>
WarnOfRepeat(Index had, Index needed)
{
    if (had >= needed)
    {
        return std::nullopt;
    }
    return Text("the data has ",
                had,
                Spell(" samples and {duration} takes "),
                needed,
                ", so it repeats from its start");
}

} // namespace ns3::dsvd
