// SPDX-License-Identifier: GPL-2.0-only

// Internal: dsvd-module.h leaves this header out.

#ifndef DSVD_READINGS_H
#define DSVD_READINGS_H

#include "ns3/dsvd-matrix.h"

#include <string>
#include <vector>

namespace ns3::dsvd
{

/// The most values, sensors times samples, that a data file may give.
constexpr size_t MAX_DATA_VALUES = size_t{1} << 27;

/// What the reader of one kind of data file hands to ReadData(): values with their gaps still open.
class Readings
{
  public:
    /**
     * Every value starts as a gap. Throws InputError if there are too few samples or too many
     * values.
     *
     * @param wanted How many of the available samples to keep; 0 for all.
     */
    Readings(const std::string& path, size_t sensors, size_t available, size_t wanted);

    size_t GetSampleCount() const;
    void Set(size_t sensor, size_t sample, Complex value);
    bool IsGap(size_t sensor, size_t sample) const;

    /// Gives each gap its sensor's last value, or its first, and hands the matrix over.
    AnyMatrix TakeFilled();

    std::vector<std::string> names; ///< Of the sensors; empty if the file has none
    std::string timeNote;           ///< Which column was taken for the time
    std::vector<std::string> warnings;

  private:
    std::string m_path;
    RealMatrix m_real;
    RealMatrix m_imaginary; ///< Empty until a value has such a part
};

} // namespace ns3::dsvd

#endif // DSVD_READINGS_H
