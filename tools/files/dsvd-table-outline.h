// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TABLE_OUTLINE_H
#define DSVD_TABLE_OUTLINE_H

#include "ns3/dsvd-cell-text.h"
#include "ns3/dsvd-cells.h"

namespace ns3::dsvd
{

/// What a reader knows of a table beforehand.
struct TableSpec
{
    bool skipsBadRows{false}; ///< Leaves out rows that are not shaped like the others
    bool hasShortRows{false}; ///< The first row gives the width, and later ones may end early
    char decimalMark{0};      ///< 0 for the one that the cells show
    bool isData{false};       ///< Refusals may name the options of a data file
    size_t firstLine{0};      ///< Where the rows start, from 1; 0 to find that out
};

/// Where the table lies among a file's cells, clear of titles, units, totals and margins.
struct TableOutline
{
    std::string path;
    std::vector<uint32_t> rows; ///< Those of the cells that are the table's
    size_t firstColumn{0};
    std::vector<CellKind> kinds;     ///< What most cells of each column hold, gaps aside
    std::vector<std::string> header; ///< Empty if there is none
    std::vector<std::string> warnings;

    /// Says what became of these lines, if there are any.
    void Warn(const std::vector<size_t>& lines, const std::string& what);
};

/// Throws InputError if there is no table, or its rows differ in length.
TableOutline FindOutline(const Cells& cells, const std::string& path, const TableSpec& spec = {});

} // namespace ns3::dsvd

#endif // DSVD_TABLE_OUTLINE_H
