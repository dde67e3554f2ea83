// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tracking-log.h"

#include "ns3/dsvd-csv-table.h"
#include "ns3/dsvd-running-reference.h"
#include "ns3/simulator.h"

#include <map>

namespace ns3::dsvd
{

namespace
{

template <class S>
class TrackingLogOf : public TrackingLog
{
  public:
    TrackingLogOf(std::string path,
                  const Monitor& monitor,
                  RunningReference<S> reference,
                  const ScoreSpec& spec)
        : m_path(std::move(path)),
          m_monitor(monitor),
          m_reference(std::move(reference)),
          m_spec(spec),
          m_newest(monitor.GetApplications().size())
    {
        m_table.Add("sample", &Row::sample);
        m_table.Add("seconds", [](const Row&) { return Simulator::Now().GetSeconds(); });
        m_table.Add("joules", [&monitor](const Row&) { return monitor.CountJoules(); });
        m_table.Add("sigmaError", &Row::sigmaError);
        m_table.Add("subspaceError", &Row::subspaceError);
        for (SensorApplication* application : monitor.GetApplications())
        {
            application->TraceConnectWithoutContext("Update",
                                                    MakeCallback(&TrackingLogOf::OnUpdate, this));
        }
    }

    void Close() override
    {
        m_table.Close();
    }

  private:
    struct Row
    {
        Index sample;
        double sigmaError;
        double subspaceError;
    };

    /// The samples taken, and how many estimates the node had published with those before.
    using Moment = std::pair<Index, size_t>;

    struct Snapshot
    {
        std::vector<RealVector> sigmas;
        std::map<Index, Column<S>> rows; ///< Of U, by sensor
        size_t changes{0};
    };

    void OnUpdate(NodeIndex node, Index samples, const Estimate& estimate)
    {
        if (!m_monitor.GetRoster().IsInStep(node))
        {
            return;
        }
        const SensorApplication& application = *m_monitor.GetApplications()[node];
        if (estimate.journal)
        {
            const std::vector<Journal::Fill>& fills = estimate.journal->fills;
            for (auto fill = fills.rbegin(); fill != fills.rend() && fill->sample + 1 == samples;
                 ++fill)
            {
                m_reference.Amend(*fill);
            }
        }
        Moment& moment = m_newest[node];
        moment = {samples, samples == moment.first ? moment.second + 1 : 0};
        Snapshot& snapshot = m_pending[moment];
        // What a node showed before a change of members is of a step that the others undid.
        if (const size_t changes = m_monitor.GetRoster().CountChanges();
            std::exchange(snapshot.changes, changes) != changes)
        {
            snapshot = {{}, {}, changes};
        }
        snapshot.sigmas.push_back(estimate.sigma);
        const std::vector<Index>& sensors = application.GetRows().sensors;
        const bool hasRows = estimate.u.GetRows() == static_cast<Index>(sensors.size());
        for (size_t i = 0; i < sensors.size() && !estimate.listens; ++i)
        {
            snapshot.rows[sensors[i]] =
                hasRows ? Column<S>(estimate.u.As<S>().row(i).transpose()) : Column<S>();
        }
        // A sample during which a node died never becomes whole, and has no line.
        if (snapshot.sigmas.size() == application.GetCounters().members && samples > 0 &&
            moment > m_written)
        {
            Write(samples, snapshot);
            m_written = moment;
            m_pending.erase(m_pending.begin(), m_pending.upper_bound(moment));
        }
    }

    void Write(Index samples, const Snapshot& snapshot)
    {
        std::vector<Index> sensors;
        Index width = m_spec.rank > 0 ? m_spec.rank : static_cast<Index>(snapshot.rows.size());
        for (const auto& [sensor, row] : snapshot.rows)
        {
            sensors.push_back(sensor);
            width = std::min(width, row.size());
        }
        Matrix<S> u(sensors.size(), width);
        for (size_t i = 0; i < sensors.size(); ++i)
        {
            u.row(i) = snapshot.rows.at(sensors[i]).head(width).transpose();
        }
        const Svd<S> truth =
            m_reference.Get(samples, sensors, m_monitor.GetPastLog().GetRowChanges());
        double sigmaError = NAN;
        for (const RealVector& sigma : snapshot.sigmas)
        {
            const Index rank = m_spec.rank > 0 ? std::min(m_spec.rank, sigma.size()) : sigma.size();
            sigmaError =
                std::fmax(sigmaError, rank > 0 ? GetValueError(sigma, truth.sigma, rank) : NAN);
        }
        if (!m_table.IsOpen())
        {
            m_table.Open(m_path);
        }
        m_table.Append({samples - 1,
                        sigmaError,
                        u.size() > 0 && u.allFinite() ? GetSubspaceError(u, truth, width) : NAN});
    }

    std::string m_path;
    const Monitor& m_monitor;
    RunningReference<S> m_reference;
    ScoreSpec m_spec;
    std::vector<Moment> m_newest; ///< By node
    std::map<Moment, Snapshot> m_pending;
    Moment m_written;
    CsvTable<Row> m_table;
};

} // namespace

std::unique_ptr<TrackingLog>
TrackingLog::Open(const std::string& path,
                  const Monitor& monitor,
                  const AnyMatrix& x,
                  const AnyMatrix& y,
                  const Weighting& weighting,
                  const ScoreSpec& spec)
{
    return x.Visit([&](const auto& matrix) -> std::unique_ptr<TrackingLog> {
        using S = typename std::decay_t<decltype(matrix)>::Scalar;
        return std::make_unique<TrackingLogOf<S>>(path,
                                                  monitor,
                                                  RunningReference<S>(matrix, y.As<S>(), weighting),
                                                  spec);
    });
}

} // namespace ns3::dsvd
