// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TABLE_OUTLINE_H
#define DSVD_TABLE_OUTLINE_H

#include "ns3/dsvd-cell-text.h"
#include "ns3/dsvd-cells.h"

#include <string>
#include <vector>

namespace ns3::dsvd
{

/// Where the table lies among a file's cells, clear of titles, units, totals and margins.
struct TableOutline
{
    size_t firstRow{0};
    size_t rows{0};
    size_t firstColumn{0};
    std::vector<CellKind> kinds;     ///< What most cells of each column hold, gaps aside
    std::vector<std::string> header; ///< Empty if there is none
    std::vector<std::string> warnings;
};

/// Throws InputError if there is no table, or its rows differ in length.
TableOutline FindOutline(const Cells& cells, const std::string& path);

} // namespace ns3::dsvd

#endif // DSVD_TABLE_OUTLINE_H
