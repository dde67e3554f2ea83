// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_NETWORK_FILES_H
#define DSVD_NETWORK_FILES_H

#include "ns3/dsvd-topology.h"

#include <string>
#include <vector>

namespace ns3::dsvd
{

class Table;

/// A length, in metres if the cell or its heading states a unit. Throws InputError.
double ReadMetres(const Table& table, size_t row, size_t column);

/// Whether a file of positions has a column for z.
bool HasHeights(const std::string& path);

/**
 * Names and positions from `node,x,y[,z]` or `node,latitude,longitude`, with no links yet. Throws
 * InputError.
 *
 * @param warnings If given, gets a copy of Topology::warnings.
 */
Topology ReadPositions(const std::string& path, std::vector<std::string>* warnings = nullptr);

/**
 * Names and directed links from `from,to[,delivery[,delay]]`, a k7 trace or TOSSIM's gains. Throws
 * InputError. Names are sorted, by value if they are numbers, and links by their ends. A link that
 * has only a signal strength delivers what a full 802.15.4 frame would at that strength.
 *
 * @param channel Of a k7 trace, whose rows for a link are averaged; -1 if none was given.
 */
Topology ReadLinks(const std::string& path, int channel = -1);

/**
 * ReadLinks() of a k7 trace, with its history. Time starts at the trace's first row. A sender's
 * rows come in sweeps: its first holds from the start, and a link that one leaves out is dead until
 * the next.
 */
Topology ReadTrace(const std::string& path, int channel = -1);

/**
 * For TSCH: ReadLinks(), or with `replay` ReadTrace(), on each channel of a hopping sequence. A
 * file that names no channels holds for all.
 */
Topology ReadHoppingLinks(const std::string& path,
                          const std::vector<uint8_t>& hopping,
                          bool replay = false);

} // namespace ns3::dsvd

#endif // DSVD_NETWORK_FILES_H
