// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TABLE_OUTLINE_H
#define DSVD_TABLE_OUTLINE_H

#include "ns3/dsvd-cell-text.h"
#include "ns3/dsvd-cells.h"

#include <string>
#include <vector>

namespace ns3::dsvd
{

/// What a reader knows of a table beforehand.
struct TableSpec
{
    bool skipsBadRows{false}; ///< Leaves out rows that are not shaped like the others
    bool hasShortRows{false}; ///< The first row gives the width, and later ones may end early
    char decimalMark{0};      ///< 0 for the one that the cells show
    bool isData{false};       ///< Refusals may name the options of a data file
};

/// Where the table lies among a file's cells, clear of titles, units, totals and margins.
struct TableOutline
{
    size_t firstRow{0};
    size_t rows{0};
    size_t firstColumn{0};
    std::vector<CellKind> kinds;     ///< What most cells of each column hold, gaps aside
    std::vector<std::string> header; ///< Empty if there is none
    std::vector<std::string> warnings;

    /// If rows were left out after `firstRow`, those that were not; otherwise empty.
    std::vector<uint32_t> keptRows{};
};

/// Throws InputError if there is no table, or its rows differ in length.
TableOutline FindOutline(const Cells& cells, const std::string& path, const TableSpec& spec = {});

} // namespace ns3::dsvd

#endif // DSVD_TABLE_OUTLINE_H
