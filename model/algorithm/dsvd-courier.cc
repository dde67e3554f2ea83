// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-courier.h"

namespace ns3::dsvd
{

namespace
{

/// The sensors that a node holds.
std::vector<Index>
ListHeld(const Samples& samples, NodeIndex node)
{
    const auto* owners = samples.GetOwners();
    if (!owners)
    {
        return {node};
    }
    std::vector<Index> held;
    for (Index sensor = 0; sensor < samples.GetSensorCount(); ++sensor)
    {
        held.insert(held.end(), (*owners)[sensor] == node ? 1 : 0, sensor);
    }
    return held;
}

} // namespace

template <class S>
Courier<S>::Courier(Network& network, const Samples& samples, const Coding& coding)
    : m_network(network),
      m_samples(samples),
      m_coding(coding)
{
}

template <class S>
Task<typename Courier<S>::BySensor>
Courier<S>::Send(Index count)
{
    return m_coding ? SendCoded(count) : SendPlain(count);
}

template <class S>
void
Courier<S>::Restart()
{
    m_isFresh = true;
}

template <class S>
Task<typename Courier<S>::BySensor>
Courier<S>::SendPlain(Index count)
{
    // All vectors of one operation are equally long, so a node with fewer rows than others pads.
    const auto* owners = m_samples.GetOwners();
    std::map<NodeIndex, Index> counts;
    Index most = 1;
    for (size_t sensor = 0; owners && sensor < owners->size(); ++sensor)
    {
        most = std::max(most, ++counts[(*owners)[sensor]]);
    }
    Matrix<S> own = Matrix<S>::Zero(count, most);
    own.leftCols(m_samples.GetSensors().size()) = m_samples.AllX<S>().rightCols(count).transpose();
    m_network.NoteKept(own);
    const auto received = co_await m_network.Collect(own);
    BySensor readings;
    for (const auto& [node, rows] : received)
    {
        Index column = 0;
        for (Index sensor : ListHeld(m_samples, node))
        {
            readings[sensor] = rows.col(column++);
        }
    }
    co_return readings;
}

template <class S>
Column<S>
Courier<S>::GetLast(const std::vector<Index>& sensors) const
{
    Column<S> last = Column<S>::Zero(sensors.size());
    for (size_t row = 0; row < sensors.size(); ++row)
    {
        const auto found = m_last.find(sensors[row]);
        last[row] = found == m_last.end() ? S(NAN) : found->second;
    }
    return last;
}

template <class S>
Task<typename Courier<S>::BySensor>
Courier<S>::SendCoded(Index count)
{
    const int indexBits = CountDigits(m_network.GetNodeCount() - 1);
    const bool chains = m_coding.kind == Coding::DELTA;
    const auto remember = [&](const std::vector<Index>& sensors, const Matrix<S>& rows) {
        for (size_t row = 0; row < sensors.size() && rows.cols() > 0; ++row)
        {
            m_last[sensors[row]] = m_coding.Round<S>(rows.row(row).tail(1)).value();
        }
    };

    const Index sensed =
        std::clamp<Index>(m_samples.GetTaken() - m_samples.GetFirstSensed(), 0, count);
    const bool isFresh = m_isFresh || sensed < count;
    Matrix<S> own = m_samples.AllX<S>().rightCols(sensed);
    m_network.NoteKept(own);
    CodeWriter writer;
    writer.Put(m_network.GetIndex(), indexBits);
    writer.Put(isFresh ? 1 : 0, 1);
    Column<S> base = Column<S>::Zero(own.rows());
    if (isFresh)
    {
        writer.PutNumber(count - sensed);
    }
    else if (chains)
    {
        base = GetLast(m_samples.GetSensors());
    }
    own = m_coding.Write<S>(writer, m_coding.Transform<S>(own.colwise() - base)).colwise() + base;
    const RealVector code = ToCode(writer);
    const RealVector all = co_await m_network.CollectCodes(code);

    BySensor readings;
    for (CodeReader reader = OpenCode(all); reader.NextWord();)
    {
        const auto node = static_cast<NodeIndex>(reader.Take(indexBits));
        const std::vector<Index> sensors = ListHeld(m_samples, node);
        const bool goesOn = reader.Take(1) == 0;
        const Index length = count - (goesOn ? 0 : std::min<Index>(reader.TakeNumber(), count));
        Matrix<S> rows = m_coding.Transform(m_coding.Read<S>(reader, sensors.size(), length), true);
        if (goesOn && chains)
        {
            rows.colwise() += GetLast(sensors);
        }
        remember(sensors, rows);
        for (size_t row = 0; row < sensors.size(); ++row)
        {
            readings[sensors[row]].setConstant(count, NAN).tail(length) = rows.row(row).transpose();
        }
    }
    remember(m_samples.GetSensors(), own);
    m_isFresh = sensed == 0;
    co_return readings;
}

template class Courier<double>;
template class Courier<Complex>;

} // namespace ns3::dsvd
