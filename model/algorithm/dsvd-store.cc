// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-store.h"

#include "ns3/dsvd-regression.h"

namespace ns3::dsvd
{

namespace
{

/// The readings that the root asks for in one pass.
constexpr Index MOST_ASKED = 256;

/// The samples that a fit takes, for each reading that it estimates and each sensor that it uses.
constexpr Index SAMPLES_A_FIT = 8;

/// A sample's index travels as two digits to this base, which even 16-bit frames keep exact.
constexpr Index SAMPLE_BASE = 1 << 16;

/// For a sensor's readings. Its answer is the request's place in the list, how many of them the
/// node never sensed, and the others.
struct Request
{
    Index sensor;
    Index from;
    Index count;
};

constexpr Index REQUEST_NUMBERS = 4;

template <class S>
Index
ToIndex(S number)
{
    return std::lround(std::real(number));
}

template <class S>
void
Append(Column<S>& column, const Column<S>& more)
{
    column.conservativeResize(column.size() + more.size());
    column.tail(more.size()) = more;
}

template <class S>
Column<S>
Pack(std::initializer_list<Index> numbers)
{
    return Column<Index>::Map(numbers.begin(), numbers.size())
        .template cast<double>()
        .template cast<S>();
}

template <class S>
Request
ReadRequest(const Column<S>& requests, Index place)
{
    const auto own = requests.segment(place * REQUEST_NUMBERS, REQUEST_NUMBERS);
    return {ToIndex(own[0]), ToIndex(own[1]) * SAMPLE_BASE + ToIndex(own[2]), ToIndex(own[3])};
}

/// The node's answers to those of the requests that are for its sensors.
template <class S>
Column<S>
AnswerRequests(Network& network, const Samples& samples, const Column<S>& requests)
{
    Column<S> answers;
    const std::vector<Index>& sensors = samples.GetSensors();
    for (Index place = 0; place * REQUEST_NUMBERS < requests.size(); ++place)
    {
        const auto [sensor, from, count] = ReadRequest(requests, place);
        const Index row = std::find(sensors.begin(), sensors.end(), sensor) - sensors.begin();
        if (row < static_cast<Index>(sensors.size()))
        {
            const Index first = std::clamp(samples.GetFirstSensed(), from, from + count);
            Append(answers, Pack<S>({place, first - from}));
            Append<S>(answers, samples.AllX<S>().row(row).segment(first, from + count - first));
            network.NoteKept(samples.AllX<S>().rightCols(
                samples.GetTaken() -
                std::clamp(samples.GetFirstSensed(), from, samples.GetTaken())));
        }
    }
    return answers;
}

/// Estimates one sensor's readings in [from, until) from those of these sensors.
template <class S>
Matrix<S>
EstimateStretch(const Matrix<S>& readings,
                const std::vector<Index>& sensors,
                Index row,
                Index from,
                Index until,
                bool center)
{
    std::vector<Index> others;
    std::copy_if(sensors.begin(), sensors.end(), std::back_inserter(others), [&](Index other) {
        return !readings.row(other).segment(from, until - from).hasNaN();
    });
    // The longer the stretch, the further its readings may lie from those around it.
    const auto wanted = static_cast<size_t>(SAMPLES_A_FIT * (until - from + others.size()));
    std::vector<Index> known;
    for (Index step = 0; known.size() < wanted && step < std::max(from, readings.cols() - until);
         ++step)
    {
        for (const Index sample : {from - 1 - step, until + step})
        {
            if (sample >= 0 && sample < readings.cols() &&
                !Eigen::numext::isnan(readings(row, sample)) && !readings(others, sample).hasNaN())
            {
                known.push_back(sample);
            }
        }
    }
    // Half of the samples are left over, to tell how well the fit holds.
    const auto count = static_cast<Index>(known.size());
    const Regression<S> fit = Regress<S>(readings(others, known),
                                         readings(row, known).transpose(),
                                         RealVector::Constant(count, center ? 1 : 0),
                                         (count + 1) / 2,
                                         static_cast<double>(others.size()));
    CountMultiplyAdds<S>(others.size() * (until - from));
    return fit.row.lazyProduct(readings(others, Eigen::seqN(from, until - from))).array() +
           fit.offset;
}

} // namespace

template <class S>
Store<S>::Store(Index sensorCount)
    : m_readings(sensorCount, 0)
{
}

template <class S>
void
Store<S>::Put(Index sensor, Index from, const Column<S>& readings)
{
    const Index until = from + readings.size();
    if (m_readings.cols() < until)
    {
        const Index room = std::max(until, m_readings.cols() * 3 / 2);
        m_readings.conservativeResizeLike(Matrix<S>::Constant(m_readings.rows(), room, NAN));
    }
    auto held = m_readings.row(sensor).segment(from, readings.size()).transpose();
    held = readings.array().isNaN().select(held, readings);
    m_due.resize(m_readings.rows()); // Only now, since every node has a store and few are sinks
    m_due[sensor] = std::max(m_due[sensor], until);
}

template <class S>
Task<>
Store<S>::CatchUp(Network& network, const Samples& samples, Index until)
{
    Column<S> requests;
    std::set<Index> silent; // The sensors of nodes that are no members
    do
    {
        const auto children = co_await network.ReceiveFromChildren<S>();
        Column<S> answers = AnswerRequests(network, samples, requests);
        for (const auto& [child, theirs] : children)
        {
            Append(answers, theirs);
        }
        network.NoteKept(answers, requests);
        co_await network.SendToParent(answers);
        const Column<S> asked = requests;
        requests = co_await network.ReceiveFromParent<S>();
        if (network.GetSink() == network.GetIndex())
        {
            Take(asked, answers, silent);
            requests = Ask(until, silent);
        }
        std::map<NodeIndex, Column<S>> down;
        for (const auto& [child, theirs] : children)
        {
            down[child] = requests;
        }
        co_await network.SendToChildren(down);
    } while (requests.size() > 0);
}

template <class S>
Column<S>
Store<S>::Ask(Index until, const std::set<Index>& silent) const
{
    Column<S> requests;
    for (Index sensor = 0, left = MOST_ASKED; sensor < m_readings.rows() && left > 0; ++sensor)
    {
        const Index from = GetDue(sensor);
        if (from < until && silent.count(sensor) == 0)
        {
            const Index count = std::min(until - from, left);
            Append(requests, Pack<S>({sensor, from / SAMPLE_BASE, from % SAMPLE_BASE, count}));
            left -= count + REQUEST_NUMBERS;
        }
    }
    return requests;
}

template <class S>
void
Store<S>::Take(const Column<S>& requests, const Column<S>& answers, std::set<Index>& silent)
{
    for (Index place = 0; place * REQUEST_NUMBERS < requests.size(); ++place)
    {
        silent.insert(ReadRequest(requests, place).sensor);
    }
    for (Index at = 0; at < answers.size();)
    {
        const auto [sensor, from, count] = ReadRequest(requests, ToIndex(answers[at]));
        const Index unsensed = ToIndex(answers[at + 1]);
        Put(sensor, from + unsensed, answers.segment(at + 2, count - unsensed));
        silent.erase(sensor);
        at += 2 + count - unsensed;
    }
}

template <class S>
Matrix<S>
Store<S>::Get(const std::vector<Index>& sensors,
              Index from,
              Index until,
              bool center,
              Samples* notes) const
{
    Matrix<S> wanted = m_readings(sensors, Eigen::seqN(from, until - from));
    const GapMask lacks = wanted.array().isNaN();
    for (Index row = 0; row < lacks.rows(); ++row)
    {
        for (Index first = 0, end = 0; first < lacks.cols(); first = ++end)
        {
            while (end < lacks.cols() && lacks(row, end))
            {
                ++end;
            }
            if (end == first)
            {
                continue;
            }
            const Matrix<S> estimate = EstimateStretch(m_readings,
                                                       sensors,
                                                       sensors[row],
                                                       from + first,
                                                       from + end,
                                                       center);
            wanted.row(row).segment(first, end - first) = estimate;
            if (notes)
            {
                notes->Note({PastNote::FILLED,
                             estimate.template cast<Complex>(),
                             {},
                             0,
                             sensors[row],
                             from + first});
            }
        }
    }
    return wanted;
}

template <class S>
Index
Store<S>::GetDue(Index sensor) const
{
    return m_due.empty() ? 0 : m_due[sensor];
}

template class Store<double>;
template class Store<Complex>;

} // namespace ns3::dsvd
