// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CELL_TEXT_H
#define DSVD_CELL_TEXT_H

#include <algorithm>
#include <complex>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ns3::dsvd
{

/// What a search in a text gives if it finds nothing.
constexpr size_t NONE = std::string_view::npos;

template <class Items, class Item>
bool
Has(const Items& items, const Item& item)
{
    return std::find(std::begin(items), std::end(items), item) != std::end(items);
}

/// What a cell holds, judged alone.
enum class CellKind
{
    GAP,    ///< Empty, or NaN, NA, null and their like
    NUMBER, ///< With either decimal mark; or a spreadsheet's error in place of one
    STAMP,  ///< A date or a time of day
    TEXT,
};

CellKind Classify(std::string_view cell);

bool IsGapText(std::string_view cell);

/// Whether it is what a spreadsheet shows for a formula that failed: `#DIV/0!` or `Err:502`.
bool IsErrorText(std::string_view cell);

/// Whether a spreadsheet would run the text, once rid of any apostrophes that it starts with.
bool LooksLikeFormula(std::string_view cell);

/// Whether the cell is nothing but digits.
bool IsDigits(std::string_view cell);

/**
 * A number such as -1.5e3, 1,234.5, 1+2j, (1+2j) or 1 + 2i, which may be infinite.
 *
 * @param mark The decimal mark, '.' or ','. The other, a space or an apostrophe may part thousands.
 */
std::optional<std::complex<double>> ParseNumber(std::string_view cell, char mark);

/// A cell's number, and what follows it: "19.5 °C" gives "19.5" and "°C".
std::pair<std::string_view, std::string_view> SplitUnit(std::string_view cell);

/// A heading's letters and digits in lower case, up to any bracket: "Node ID [-]" gives "nodeid".
std::string ToKey(std::string_view heading);

/// A heading's unit: "ms" from "delay (ms)", "delay [ms]", "delay_ms" or "delay/ms".
std::string GetUnit(std::string_view heading);

/// Whether a heading is a word for a time or a row number, such as "Timestamp" or "time (s)".
bool IsTimeHeading(std::string_view heading);

/// Whether it is one that may also name a sensor, such as "t" or "n".
bool MayBeTimeHeading(std::string_view heading);

/// Whether its last word is "id", as in "entry_id" or "PacketID" but not in "humid".
bool IsIdentifierHeading(std::string_view heading);

/// The words of a text that has a space between each two.
std::vector<std::string> Words(std::string_view text);

/// The keys of columns that name a node or a sensor, and the two ends of a link.
extern const std::vector<std::string> NAME_KEYS;
extern const std::vector<std::string> FROM_KEYS;
extern const std::vector<std::string> TO_KEYS;

bool HasKey(std::string_view heading, const std::vector<std::string>& keys);

/// The cell in quotes, cut short and on one line, for messages.
std::string Quote(std::string_view cell);

/// The text as an item of an option's list, with the quotes that it needs there and in a shell.
std::string ToArgument(const std::string& text);

} // namespace ns3::dsvd

#endif // DSVD_CELL_TEXT_H
