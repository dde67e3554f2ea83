// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_IQ_FILE_H
#define DSVD_IQ_FILE_H

#include "ns3/dsvd-array-file.h"

namespace ns3::dsvd
{

// Recordings as radio receivers save them: SigMF, and raw samples whose extension names their type.
// A path may list several, parted by commas. Each function throws InputError.

/// What a SigMF recording says of its receiver, in Hz.
struct Tuning
{
    std::string path;
    std::optional<double> sampleRate{};
    std::optional<double> carrier{};
};

/// One array with the channels of all the recordings, or none if the path is of another kind.
std::vector<StoredArray> ListIqArrays(const std::string& path, const DataSpec& spec);

/// One for each recording; none if the path is of another kind.
std::vector<Tuning> ReadTunings(const std::string& path);

} // namespace ns3::dsvd

#endif // DSVD_IQ_FILE_H
