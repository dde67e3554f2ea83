// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_READINGS_H
#define DSVD_READINGS_H

#include "ns3/dsvd-data-file.h"
#include "ns3/dsvd-table.h"

namespace ns3::dsvd
{

/// The most values, sensors times samples, that a data file may give.
constexpr size_t MAX_DATA_VALUES = size_t{1} << 27;

/// What the reader of one kind of data file hands to ReadData(): values with their gaps still open.
class Readings
{
  public:
    struct Sensor
    {
        std::string name;        ///< Empty if the file has none
        std::string key;         ///< What --skipColumns knows it by
        std::string description; ///< For messages

        std::optional<std::string> unit{}; ///< What follows the number in its cells

        /// Its least and its greatest value, each with the line or the sample that first has it.
        std::pair<double, size_t> least{INFINITY, 0};
        std::pair<double, size_t> greatest{-INFINITY, 0};
    };

    /// Every value starts as a gap. Throws InputError for too few samples or too many values.
    Readings(const std::string& path,
             std::vector<Sensor> sensors,
             size_t available,
             const DataSpec& spec);

    const std::vector<Sensor>& GetSensors() const
    {
        return m_sensors;
    }

    /// How many to read. If only a few are wanted it is more, since a few cannot show a counter.
    size_t GetSampleCount() const
    {
        return m_real.cols();
    }

    /// Leaves out NaN and gap codes. When resampling, a place takes the mean of its values.
    /// @param line Where the file has the value, if it has lines.
    void Add(size_t sensor, size_t sample, Complex value, size_t line = 0);

    /// The same from a cell. Throws InputError unless that is a number or a gap.
    void Add(size_t sensor, size_t sample, const Table& table, size_t row, size_t column);

    /// A sensor's values as the file has them, without gaps; none if the data is complex.
    RealVector GetSeries(size_t sensor) const;

    /// Gives each gap its sensor's last value, or its first, and hands everything over.
    DataSet Finish();

    /// The option that leaves out these sensors, or adds these codes, and keeps what it has.
    std::string AdviseSkipping(const std::vector<std::string>& keys) const;
    std::string AdviseGapCodes(const std::vector<std::string>& codes) const;

    std::string timeNote;      ///< Which column was taken for the time
    bool hasTime{false};       ///< Whether any was
    bool areColumns{true};     ///< Whether each sensor is a column of the file
    const char* place{"line"}; ///< Or "sample": what counts where an extreme is
    std::vector<std::string> warnings;
    std::vector<double> times; ///< See DataSet

  private:
    GapMask HoldThroughGaps();

    std::string m_path;
    std::vector<Sensor> m_sensors;
    DataSpec m_spec;
    size_t m_wanted;
    std::vector<double> m_gapNumbers;
    RealMatrix m_real;
    RealMatrix m_imaginary; ///< Empty until a value has such a part

    Matrix<uint32_t> m_counts; ///< Of the values in each mean; empty unless resampling
    std::vector<std::vector<double>> m_series; ///< The values themselves, then
};

} // namespace ns3::dsvd

#endif // DSVD_READINGS_H
