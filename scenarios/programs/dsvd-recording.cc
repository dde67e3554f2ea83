// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-recording.h"

#include "ns3/dsvd-data-options.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-roc.h"

#include <sstream>

namespace ns3::dsvd
{

namespace
{

/// FROM:TO, where an end that is left out is the recording's.
std::optional<std::pair<Index, Index>>
ParseStretch(const std::string& text, Index samples)
{
    constexpr size_t MOST_DIGITS = 15;
    const size_t colon = text.find(':');
    const auto parse = [](const std::string& digits, Index otherwise) -> Index {
        if (digits.find_first_not_of("0123456789") != std::string::npos ||
            digits.size() > MOST_DIGITS)
        {
            return -1;
        }
        return digits.empty() ? otherwise : std::stoll(digits);
    };
    if (colon == std::string::npos)
    {
        return std::nullopt;
    }
    const Index from = parse(text.substr(0, colon), 0);
    const Index to = parse(text.substr(colon + 1), samples);
    return from >= 0 && from < to && to <= samples ? std::optional(std::pair(from, to))
                                                   : std::nullopt;
}

} // namespace

void
Recording::AddOptions(Options& options)
{
    options.AddInteger("block",
                       "Samples in each trial that is cut from the files; 0 for one trial of all",
                       0,
                       0,
                       INT32_MAX);
    options.AddText("quiet",
                    "Stretches of samples with no target, such as 0:5000,9000:, to set the "
                    "threshold");
    options.AddText("quietData", "File of the surveillance channel with no target, for the same");
    options.AddText("quietDataY", "File of the reference channel that goes with it");
    options.AddText("target", "Stretches of samples that are known to have a target, for the ROC");
}

void
Recording::ForbidOptions(const Options& options, const std::string& where)
{
    options.Forbid({"block", "quiet", "quietData", "quietDataY", "target"}, where);
}

Recording::Recording(const Options& options, const DataPair& data)
    : m_data(data),
      m_length(options.GetInteger("block"))
{
    if (options.IsGiven("quietData") != options.IsGiven("quietDataY"))
    {
        Refuse("--quietData and --quietDataY are the two channels of one recording; give both");
    }
    if (options.IsGiven("quietData"))
    {
        m_quietS = ReadQuiet(options, "quietData");
        m_quietR = ReadQuiet(options, "quietDataY");
        if (m_quietS.GetColumns() != m_quietR.GetColumns())
        {
            Refuse(options.GetText("quietData"),
                   " has ",
                   m_quietS.GetColumns(),
                   " samples, but ",
                   options.GetText("quietDataY"),
                   " has ",
                   m_quietR.GetColumns(),
                   "; they must have the same");
        }
        AddBlocks(options.GetText("quietData"), m_quietS.GetColumns(), true);
    }
    AddBlocks(options.GetText("data"), data.x.values.GetColumns(), false);
    Label(options, "quiet", 0);
    Label(options, "target", 1);

    const auto quiet =
        static_cast<size_t>(std::count_if(m_blocks.begin(), m_blocks.end(), [](const Block& block) {
            return block.hypothesis == 0;
        }));
    if (quiet == 0)
    {
        options.Forbid({"pfa", "target"},
                       "without --quiet or --quietData, which set the threshold");
        m_warnings.emplace_back("there is no threshold, and so no decision; name samples with no "
                                "target by --quiet or --quietData");
    }
    else if (const size_t needed = Threshold::CountNeeded(options.GetReal("pfa")); quiet < needed)
    {
        Refuse("--pfa=",
               options.GetText("pfa"),
               " needs at least ",
               needed,
               " blocks with no target, and there are ",
               quiet,
               "; give more quiet samples, lower --block, or raise --pfa");
    }
}

AnyMatrix
Recording::ReadQuiet(const Options& options, const std::string& option)
{
    const DataSet quiet = ReadDataOption(options, option, 0);
    const DataSet& data = m_data.x;
    m_warnings.insert(m_warnings.end(), quiet.warnings.begin(), quiet.warnings.end());
    const bool named = !quiet.names.empty() && !data.names.empty();
    if (quiet.values.GetRows() != data.values.GetRows() ||
        (named && !std::is_permutation(data.names.begin(), data.names.end(), quiet.names.begin())))
    {
        Refuse(options.GetText(option), " must have the same sensors as ", options.GetText("data"));
    }
    if (quiet.values.IsComplex() && !data.values.IsComplex())
    {
        Refuse(options.GetText(option),
               " is complex and ",
               options.GetText("data"),
               " is real, so their statistics differ; record both alike");
    }
    std::vector<Index> order;
    for (Index i = 0; i < data.values.GetRows(); ++i)
    {
        order.push_back(named ? std::find(quiet.names.begin(), quiet.names.end(), data.names[i]) -
                                    quiet.names.begin()
                              : i);
    }
    const AnyMatrix ordered =
        quiet.values.Visit([&](const auto& rows) { return AnyMatrix(rows(order, Eigen::all)); });
    return data.values.IsComplex() ? AnyMatrix(ordered.ToComplex()) : ordered;
}

void
Recording::AddBlocks(const std::string& path, Index samples, bool isCalibration)
{
    if (samples < m_length)
    {
        Refuse("--block=",
               m_length,
               " is above the ",
               samples,
               " samples of ",
               path,
               "; lower it, or record for longer");
    }
    for (Index start = 0; start + m_length <= samples; start += m_length)
    {
        m_blocks.push_back({start, isCalibration, isCalibration ? std::optional(0) : std::nullopt});
    }
    if (samples % m_length > 0)
    {
        m_warnings.push_back(Text(path,
                                  ": left out the last ",
                                  samples % m_length,
                                  " samples, which fill no block"));
    }
}

void
Recording::Label(const Options& options, const std::string& option, int hypothesis)
{
    const Index samples = m_data.x.values.GetColumns();
    std::istringstream list(options.GetText(option));
    for (std::string text; std::getline(list, text, ',');)
    {
        const std::string given = Text("--", option, ": '", text, "'");
        const auto stretch = ParseStretch(text, samples);
        if (!stretch)
        {
            Refuse(given, " must be FROM:TO, in samples from 0 to ", samples);
        }
        bool holdsBlock = false;
        for (Block& block : m_blocks)
        {
            if (!block.isCalibration && block.start >= stretch->first &&
                block.start + m_length <= stretch->second)
            {
                if (block.hypothesis.value_or(hypothesis) != hypothesis)
                {
                    Refuse(given, " overlaps --quiet at sample ", block.start, "; shorten one");
                }
                block.hypothesis = hypothesis;
                holdsBlock = true;
            }
        }
        if (!holdsBlock)
        {
            Refuse(given, " holds no whole block; lengthen it, or lower --block");
        }
    }
}

const std::vector<Recording::Block>&
Recording::GetBlocks() const
{
    return m_blocks;
}

std::pair<AnyMatrix, AnyMatrix>
Recording::Cut(Index block) const
{
    const Block& known = m_blocks.at(block);
    const auto cut = [&](const auto& rows) {
        return AnyMatrix(rows.middleCols(known.start, m_length));
    };
    return {(known.isCalibration ? m_quietS : m_data.x.values).Visit(cut),
            (known.isCalibration ? m_quietR : m_data.y).Visit(cut)};
}

const std::vector<std::string>&
Recording::GetWarnings() const
{
    return m_warnings;
}

} // namespace ns3::dsvd
