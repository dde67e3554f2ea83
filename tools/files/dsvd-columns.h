// SPDX-License-Identifier: GPL-2.0-only

// Internal: dsvd-module.h leaves this header out.

#ifndef DSVD_COLUMNS_H
#define DSVD_COLUMNS_H

#include "ns3/dsvd-data-file.h"
#include "ns3/dsvd-table.h"

#include <string>
#include <vector>

namespace ns3::dsvd
{

/// What options choose from: a file's columns, or its sensors if those are no columns.
struct Candidates
{
    std::string path;
    std::vector<std::string> names; ///< One for each, which may be empty
    const char* noun{"column"};
    bool numbered{true}; ///< Whether a number from 1 also picks one
};

Candidates ListColumns(const Table& table);

/**
 * The one column that an option's value names. Digits are always a column's number. Throws
 * InputError.
 */
size_t FindNamedColumn(const Table& table, const char* option, const std::string& value);

/// Those of DataSpec::columns in its order, or else all but its skipColumns. Throws InputError.
std::vector<size_t> Choose(const Candidates& candidates, const DataSpec& spec);

} // namespace ns3::dsvd

#endif // DSVD_COLUMNS_H
