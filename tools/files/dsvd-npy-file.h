// SPDX-License-Identifier: GPL-2.0-only

// Internal: dsvd-module.h leaves this header out.

#ifndef DSVD_NPY_FILE_H
#define DSVD_NPY_FILE_H

#include "ns3/dsvd-readings.h"

#include <string_view>

namespace ns3::dsvd
{

bool IsNpy(std::string_view bytes);

/// A matrix of numbers as numpy.save writes it. NaN is a gap. Throws InputError.
Readings ReadNpy(std::string_view bytes, const std::string& path, const DataSpec& spec);

} // namespace ns3::dsvd

#endif // DSVD_NPY_FILE_H
