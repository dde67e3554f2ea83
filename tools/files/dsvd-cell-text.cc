// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-cell-text.h"

#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <charconv>
#include <cmath>

namespace ns3::dsvd
{

std::vector<std::string>
Words(std::string_view text)
{
    std::vector<std::string> words;
    return boost::split(words, text, boost::is_any_of(" "));
}

const std::vector<std::string> NAME_KEYS =
    Words("sensor sensorid sensorname node nodeid nodename mote moteid device deviceid station "
          "stationid entityid variable name id");
const std::vector<std::string> FROM_KEYS =
    Words("from src source sender tx transmitter node1 nodea fromnode");
const std::vector<std::string> TO_KEYS =
    Words("to dst dest destination target receiver rx node2 nodeb tonode");

namespace
{

constexpr std::string_view DIGITS = "0123456789";

/// No spelling of a number, a gap or a date is longer.
constexpr size_t LONGEST = 400;

/// The whole text as a number in C's syntax.
std::optional<double>
ParsePlain(std::string_view text)
{
    double value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error == std::errc::invalid_argument || end != text.data() + text.size())
    {
        return std::nullopt;
    }
    return error == std::errc() ? value : std::strtod(std::string(text).c_str(), nullptr);
}

/// Takes the separators out of 1,234,567 or India's 12,34,567. False if they stand elsewhere.
bool
Ungroup(std::string& whole, const std::string& separators)
{
    std::vector<std::string> groups;
    boost::split(groups, whole, boost::is_any_of(separators));
    whole = boost::join(groups, "");
    return IsDigits(groups.front()) && groups.front().size() <= 3 && whole[0] != '0' &&
           groups.back().size() == 3 && IsDigits(whole) &&
           std::all_of(groups.begin() + 1, groups.end(), [](const std::string& group) {
               return group.size() == 2 || group.size() == 3;
           });
}

std::optional<double>
ParseReal(std::string text, char mark)
{
    boost::trim(text);
    const bool negative = boost::starts_with(text, "-");
    text.erase(0, negative || boost::starts_with(text, "+") ? 1 : 0);
    const std::string separators{mark == '.' ? ',' : '.', ' ', '\''};
    std::string whole = text.substr(0, text.find(mark));
    std::string fraction = text.substr(whole.size());
    if (text.empty() || text[0] == '-' || fraction.find_first_of(separators) != NONE ||
        (whole.find_first_of(separators) != NONE && !Ungroup(whole, separators)))
    {
        return std::nullopt;
    }
    if (!fraction.empty())
    {
        fraction[0] = '.';
        std::replace(fraction.begin(), fraction.end(), 'D', 'e'); // Fortran's exponent
    }
    const std::optional<double> value = ParsePlain(whole + fraction);
    return value && negative ? -*value : value;
}

/// A number without its closing j or i.
std::optional<std::complex<double>>
ParseComplex(std::string text, char mark)
{
    boost::replace_first(text, "+-", "-");
    size_t split = text.find_last_of("+-");
    while (split != NONE && split > 0 && (text[split - 1] == 'e' || text[split - 1] == 'E'))
    {
        split = text.find_last_of("+-", split - 1);
    }
    if (split == NONE || split == 0)
    {
        const std::optional<double> imaginary = ParseReal(text, mark);
        return imaginary ? std::optional(std::complex(0.0, *imaginary)) : std::nullopt;
    }
    const std::optional<double> real = ParseReal(text.substr(0, split), mark);
    const std::optional<double> imaginary =
        ParseReal(text[split] + boost::trim_copy(text.substr(split + 1)), mark);
    return real && imaginary ? std::optional(std::complex(*real, *imaginary)) : std::nullopt;
}

bool
LooksLikeStamp(std::string_view cell)
{
    // The cell's shape: a 9 for each run of digits, an M for a month, an a for any other word.
    static const auto months = Words("jan feb mar apr may jun jul aug sep oct nov dec");
    std::string shape;
    for (size_t i = 0; i < cell.size(); ++i)
    {
        const auto letter = static_cast<unsigned char>(cell[i]);
        const auto before = static_cast<unsigned char>(i > 0 ? cell[i - 1] : ' ');
        if (std::isalpha(letter) != 0)
        {
            shape += std::isalpha(before) != 0 ? "" : HasKey(cell.substr(i, 3), months) ? "M" : "a";
        }
        else if (std::isdigit(letter) == 0 || std::isdigit(before) == 0)
        {
            shape += std::isdigit(letter) != 0 ? '9' : cell[i];
        }
    }
    const auto starts = [&](const char* start) { return boost::starts_with(shape, start); };
    const auto startsOfDates = {"9-9-9 ", "9-9-9a", "9/9/9",  "9.9.9 ", "9.9.9,", "9:9 ",
                                "9:9.",   "9:9,",   "9:9:9 ", "9:9:9.", "9:9:9,", "9:9:9a",
                                "9:9:9+", "9a9:9",  "9 M 9",  "9. M 9", "9-M-9",  "9/M/9",
                                "M 9, 9", "M 9 9",  "a M 9",  "a, 9 M", "9 a 9:9"};
    const auto wholeDates = {"9-9-9", "9.9.9", "9:9", "9:9:9", "9-M", "M-9"};
    return std::any_of(startsOfDates.begin(), startsOfDates.end(), starts) ||
           Has(wholeDates, shape);
}

} // namespace

bool
IsDigits(std::string_view cell)
{
    return !cell.empty() && cell.find_first_not_of(DIGITS) == NONE;
}

bool
IsGapText(std::string_view cell)
{
    static const auto gaps =
        Words("- -- – — ? nan -nan na n/a #n/a #nv <na> null none missing nan+0j (nan+0j) nan+nanj "
              "(nan+nanj) nan+nani nan+0i unavailable unknown");
    const auto is = [&](const std::string& gap) {
        return gap.size() == cell.size() && boost::iequals(cell, gap);
    };
    return cell.empty() ||
           (DIGITS.find(cell.back()) == NONE && std::any_of(gaps.begin(), gaps.end(), is));
}

bool
IsErrorText(std::string_view cell)
{
    const bool shouts = cell.size() > 3 && cell[0] == '#' &&
                        (cell.back() == '!' || cell.back() == '?') &&
                        std::none_of(cell.begin(), cell.end(), [](unsigned char letter) {
                            return std::islower(letter) != 0 || letter == ' ';
                        });
    return shouts || (boost::starts_with(cell, "Err:") && IsDigits(cell.substr(4)));
}

bool
LooksLikeFormula(std::string_view cell)
{
    const size_t start = cell.find_first_not_of('\'');
    return start != NONE && std::string_view("=+-@").find(cell[start]) != NONE &&
           !ParseNumber(cell, '.');
}

std::optional<std::complex<double>>
ParseNumber(std::string_view cell, char mark)
{
    if (cell.empty() || cell.size() > LONGEST)
    {
        return std::nullopt;
    }
    if (const std::optional<double> plain = mark == '.' ? ParsePlain(cell) : std::nullopt)
    {
        return *plain;
    }
    std::string text(cell);
    if (std::any_of(text.begin(), text.end(), [](unsigned char byte) { return byte >= 0x80; }))
    {
        boost::replace_all(text, "\u2212", "-");
        for (const char* separator : {"\u00a0", "\u202f", "\u2009", "\u2019"})
        {
            boost::replace_all(text, separator, " ");
        }
    }
    // Only a complex number may stand in brackets: to an accountant, (5) is negative.
    const bool bracketed = text.size() > 2 && text.front() == '(' && text.back() == ')';
    const std::string inner = bracketed ? text.substr(1, text.size() - 2) : text;
    if (inner.back() == 'j' || inner.back() == 'i')
    {
        return ParseComplex(inner.substr(0, inner.size() - 1), mark);
    }
    return ParseReal(text, mark);
}

CellKind
Classify(std::string_view cell)
{
    if (IsGapText(cell))
    {
        return CellKind::GAP;
    }
    if (ParseNumber(cell, '.') || ParseNumber(cell, ',') || IsErrorText(cell))
    {
        return CellKind::NUMBER;
    }
    return cell.size() <= LONGEST && LooksLikeStamp(cell) ? CellKind::STAMP : CellKind::TEXT;
}

std::pair<std::string_view, std::string_view>
SplitUnit(std::string_view cell)
{
    // A unit that stands apart may hold digits itself, as in "12 µg/m3".
    const size_t word = cell.find_first_not_of(' ', cell.find(' '));
    const bool apart = word != NONE && DIGITS.find(cell[word]) == NONE;
    const size_t end = cell.find_last_of("0123456789.", apart ? word - 1 : NONE) + 1;
    const auto unit = cell.substr(std::min(cell.find_first_not_of(' ', end), cell.size()));
    const bool isSign = boost::starts_with(unit, "-"); // To an accountant, 5- is negative
    return {cell.substr(0, isSign ? NONE : end), isSign ? "" : unit};
}

std::string
ToKey(std::string_view heading)
{
    std::string key;
    for (unsigned char letter : heading.substr(0, heading.find_first_of("([")))
    {
        if (std::isalnum(letter) != 0 || letter >= 0x80)
        {
            key += static_cast<char>(std::tolower(letter));
        }
    }
    return key;
}

std::string
GetUnit(std::string_view heading)
{
    const size_t bracket = heading.find_first_of("([");
    const size_t start = bracket != NONE ? bracket : heading.find_last_of("_/ ");
    const std::string unit(start == NONE ? "" : heading.substr(start + 1));
    return boost::to_lower_copy(boost::trim_copy_if(unit, boost::is_any_of(" )]")));
}

bool
HasKey(std::string_view heading, const std::vector<std::string>& keys)
{
    return Has(keys, ToKey(heading));
}

bool
IsTimeHeading(std::string_view heading)
{
    static const auto words = Words(
        "time timestamp date datetime epoch unixtime elapsed elapsedtime index idx sample row "
        "step timestep seq sequence seconds millis minutes hours unnamed0 xvalue zeit uhrzeit "
        "zeitstempel datum temps heure fecha hora tiempo 时间 時間 время");
    static const auto endings = Words("s ms us ns sec secs seconds min h utc id no number index");
    const std::string key = ToKey(heading);
    return heading == "#" || std::any_of(words.begin(), words.end(), [&](const std::string& word) {
               return key == word ||
                      (boost::starts_with(key, word) && HasKey(key.substr(word.size()), endings));
           });
}

bool
IsIdentifierHeading(std::string_view heading)
{
    const size_t size = heading.size();
    const unsigned char before =
        size > 2 && boost::iends_with(heading, "id") ? heading[size - 3] : 'A';
    return std::isalpha(before) == 0 || (std::islower(before) != 0 && heading[size - 2] == 'I');
}

bool
MayBeTimeHeading(std::string_view heading)
{
    static const auto words =
        Words("t ts tms n k i id no nr ms sec second minute hour day month year "
              "tick frame count scan record");
    const std::string key = ToKey(heading);
    return HasKey(key, words) || boost::contains(key, "time") || boost::contains(key, "date");
}

std::string
Quote(std::string_view cell)
{
    constexpr size_t SHOWN = 40;
    size_t size = std::min(cell.size(), SHOWN);
    while (size < cell.size() && (static_cast<unsigned char>(cell[size]) & 0xc0) == 0x80)
    {
        ++size; // Inside a character of several bytes
    }
    std::string text(cell.substr(0, size));
    std::replace_if(text.begin(), text.end(), boost::is_from_range('\0', '\x1f'), ' ');
    return "'" + text + (size < cell.size() ? "...'" : "'");
}

std::string
ToArgument(const std::string& text)
{
    const std::string item = boost::contains(text, ",") ? '"' + text + '"' : text;
    return boost::all(item, boost::is_alnum() || boost::is_any_of("_-+.:/"))
               ? item
               : "'" + boost::replace_all_copy(item, "'", "'\\''") + "'";
}

} // namespace ns3::dsvd
