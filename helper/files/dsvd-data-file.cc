// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-data-file.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-table.h"

namespace ns3::dsvd
{

DataSet
ReadData(const std::string& path, Index samples)
{
    const Table table(path);
    const auto available = static_cast<Index>(table.GetRowCount());
    if (samples > available)
    {
        Refuse("--samples=", samples, ", but ", path, " has only ", available);
    }
    ComplexMatrix values(table.GetColumnCount(), samples > 0 ? samples : available);
    for (Index t = 0; t < values.cols(); ++t)
    {
        for (Index sensor = 0; sensor < values.rows(); ++sensor)
        {
            values(sensor, t) = table.GetNumber(t, sensor);
        }
    }
    const bool isReal = (values.imag().array() == 0).all();
    return {isReal ? AnyMatrix(values.real()) : AnyMatrix(values), table.GetHeader(), {}};
}

} // namespace ns3::dsvd
