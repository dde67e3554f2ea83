// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-result-folder.h"

#include "ns3/dsvd-error.h"

#include <cstdlib>
#include <cstring>
#include <vector>

namespace ns3::dsvd
{

namespace fs = std::filesystem;

namespace
{

/// Every file that a program may write. The first marks the run as whole.
const std::vector<std::string> RESULT_FILES{"summary.json",
                                            "sigma.csv",
                                            "u.csv",
                                            "v.csv",
                                            "nodes.csv",
                                            "positions.csv",
                                            "links.csv",
                                            "phases.csv",
                                            "frames.csv",
                                            "tracking.csv",
                                            "convergence.csv",
                                            "estimates.csv",
                                            "statistics.csv",
                                            "roc.csv",
                                            "capture.pcap",
                                            "reference.csv",
                                            "sums.csv"};

} // namespace

ResultFolder::ResultFolder(const std::string& path, const std::string& program, bool overwrite)
    : m_path(path)
{
    std::error_code error;
    for (int number = 1; path.empty() && !m_created && !error; ++number)
    {
        m_path = fs::path("results") / Text(program, "-", number);
        m_created = fs::create_directories(m_path, error);
    }
    if (!path.empty())
    {
        m_created = fs::create_directories(m_path, error);
    }
    for (const std::string& name : RESULT_FILES)
    {
        if (!error && !overwrite && fs::exists(m_path / name, error))
        {
            Refuse(GetPath(),
                   " already holds results (",
                   name,
                   "); choose another --out, or add --overwrite");
        }
    }
    std::string staging = (m_path / ".partial-XXXXXX").string();
    if (error || !mkdtemp(staging.data()))
    {
        Refuse("cannot write to ",
               GetPath(),
               ": ",
               error ? error.message() : std::strerror(errno),
               "; choose another --out");
    }
    m_staging = staging;
}

ResultFolder::~ResultFolder()
{
    std::error_code ignored;
    fs::remove_all(m_staging, ignored);
    if (m_created)
    {
        fs::remove(m_path, ignored); // Only if it is empty
    }
}

std::string
ResultFolder::Stage(const std::string& name) const
{
    return (m_staging / name).string();
}

void
ResultFolder::Commit()
{
    for (const std::string& name : RESULT_FILES)
    {
        fs::remove(m_path / name);
    }
    for (auto name = RESULT_FILES.rbegin(); name != RESULT_FILES.rend(); ++name)
    {
        if (fs::exists(m_staging / *name))
        {
            fs::rename(m_staging / *name, m_path / *name);
        }
    }
}

std::string
ResultFolder::GetPath() const
{
    return m_path.string();
}

} // namespace ns3::dsvd
