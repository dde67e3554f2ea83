// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-result-folder.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-signal-cleanup.h"

#include <algorithm>
#include <array>
#include <boost/algorithm/string/predicate.hpp>
#include <cstdlib>
#include <cstring>
#include <fcntl.h>
#include <fstream>
#include <sys/file.h>
#include <unistd.h>
#include <vector>
#include <zlib.h>

namespace ns3::dsvd
{

namespace fs = std::filesystem;

namespace
{

using Names = std::vector<std::string>;

/// Marks the run as whole.
const std::string SUMMARY = "summary.json";

/// Holds a checksum of each result that IsChecked(), to tell it from a user's file of that name.
const std::string CHECKSUMS = ".checksums";

const std::string STAGING_PREFIX = ".partial-";

/// Results that a run can also take as input.
const Names INPUT_NAMES{"positions.csv", "links.csv", "ranges.csv", "anchors.csv", "obstacles.csv"};

const Names RESULT_NAMES{
    "sigma.csv",     "u.csv",          "v.csv",       "nodes.csv",    "positions.csv",
    "links.csv",     "phases.csv",     "frames.csv",  "tracking.csv", "convergence.csv",
    "estimates.csv", "statistics.csv", "roc.csv",     "capture.pcap", "reference.csv",
    "sums.csv",      "means.csv",      "filled.csv",  "alarms.csv",   "extra.csv",
    "tree.csv",      "animation.xml",  "members.csv", "timeline.csv", "batteries.csv"};

/// What "dsvd report" makes of the results.
const Names REPORT_NAMES{"report.html", "report-files"};

bool
Contains(const Names& names, const std::string& name)
{
    return std::find(names.begin(), names.end(), name) != names.end();
}

/// Results that a run can take as input, and those that an evaluation brings.
bool
IsChecked(const std::string& name)
{
    return Contains(INPUT_NAMES, name) || !ResultFolder::IsReserved(name);
}

/// The files that a folder's CHECKSUMS lists.
Names
ListChecked(const fs::path& folder)
{
    std::ifstream file(folder / CHECKSUMS);
    Names names;
    for (std::string checksum, name; file >> checksum >> name;)
    {
        names.push_back(fs::path(name).filename().string());
    }
    return names;
}

bool
Exists(const fs::path& path)
{
    std::error_code ignored;
    return fs::exists(fs::symlink_status(path, ignored));
}

/// The file's line in CHECKSUMS.
std::string
Checksum(const fs::path& path)
{
    std::ifstream file(path, std::ios::binary);
    std::array<char, 65536> buffer;
    uLong crc = 0;
    while (file.read(buffer.data(), buffer.size()).gcount() > 0)
    {
        crc = crc32(crc, reinterpret_cast<const Bytef*>(buffer.data()), file.gcount());
    }
    return Text(crc, " ", path.filename().string());
}

/// Does every rename, or undoes those that it did and throws.
void
RenameAll(const std::vector<std::pair<fs::path, fs::path>>& moves)
{
    for (size_t done = 0; done < moves.size(); ++done)
    {
        std::error_code error;
        fs::rename(moves[done].first, moves[done].second, error);
        if (error)
        {
            const std::string message = Text("cannot replace ",
                                             moves[done].first.filename().string(),
                                             ": ",
                                             error.message());
            while (done-- > 0)
            {
                fs::rename(moves[done].second, moves[done].first, error);
            }
            throw std::runtime_error(message);
        }
    }
}

} // namespace

ResultFolder::ResultFolder(const std::string& path, const std::string& program, bool overwrite)
    : m_path(path)
{
    const SignalPause pause;
    try
    {
        Create(program);
        Lock();
        CheckContent(overwrite);
        std::string staging = (m_path / (STAGING_PREFIX + "XXXXXX")).string();
        if (!mkdtemp(staging.data()))
        {
            Refuse("cannot write to ",
                   GetPath(),
                   ": ",
                   std::strerror(errno),
                   "; choose another --out");
        }
        m_staging = staging;
        RemoveOnSignal(staging, m_created ? GetPath() : "");
    }
    catch (...)
    {
        Release();
        throw;
    }
}

ResultFolder::~ResultFolder()
{
    const SignalPause pause;
    Release();
}

void
ResultFolder::Create(const std::string& program)
{
    std::error_code error;
    const bool numbered = m_path.empty();
    int number = 0;
    do
    {
        m_path = numbered ? fs::path("results") / Text(program, "-", ++number) : m_path;
        m_created = fs::create_directories(m_path, error);
    } while (numbered && !m_created && !error);
    if (error)
    {
        Refuse("cannot write to ", GetPath(), ": ", error.message(), "; choose another --out");
    }
}

void
ResultFolder::Lock()
{
    m_lock = open(m_path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (flock(m_lock, LOCK_EX | LOCK_NB) != 0)
    {
        if (errno == EWOULDBLOCK)
        {
            m_created = false;
            Refuse("another run is writing to ", GetPath(), "; choose another --out");
        }
        return; // Some network file systems cannot lock a folder
    }
    // With the lock held, any staging folder is that of a run that was killed.
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(m_path, ignored))
    {
        const std::string name = entry.path().filename().string();
        if (boost::starts_with(name, STAGING_PREFIX) && name.size() == STAGING_PREFIX.size() + 6 &&
            !Exists(entry.path() / "earlier"))
        {
            fs::remove_all(entry.path(), ignored);
        }
    }
}

bool
ResultFolder::IsEarlierResult(const std::string& name) const
{
    if (!Exists(m_path / SUMMARY) || !Exists(m_path / name))
    {
        return false;
    }
    if (!IsChecked(name))
    {
        return true;
    }
    std::ifstream file(m_path / CHECKSUMS);
    const std::string expected = Checksum(m_path / name);
    std::string line;
    while (std::getline(file, line) && line != expected)
    {
    }
    return line == expected;
}

void
ResultFolder::CheckContent(bool overwrite) const
{
    if (Exists(m_path / "results.sqlite"))
    {
        Refuse(GetPath(), " holds a sweep; choose another --out");
    }
    if (Exists(m_path / SUMMARY) && !overwrite)
    {
        Refuse(GetPath(), " already holds results; choose another --out, or add --overwrite");
    }
    for (const std::string& name : RESULT_NAMES)
    {
        if (Exists(m_path / name) && !IsEarlierResult(name))
        {
            Refuse((m_path / name).string(),
                   " is not as a run left it, and a result has that name; move or rename it, or "
                   "choose another --out");
        }
    }
}

void
ResultFolder::Release()
{
    RemoveOnSignal("", "");
    std::error_code ignored;
    fs::remove_all(m_staging, ignored);
    if (m_created)
    {
        fs::remove(m_path, ignored); // Only if it is empty
    }
    if (m_lock >= 0)
    {
        close(m_lock);
    }
}

bool
ResultFolder::IsReserved(const std::string& name)
{
    return name == SUMMARY || name == CHECKSUMS || Contains(RESULT_NAMES, name) ||
           Contains(INPUT_NAMES, name) || Contains(REPORT_NAMES, name);
}

std::string
ResultFolder::Stage(const std::string& name) const
{
    std::string path = (m_staging / name).string();
    AlsoRemoveOnSignal(path);
    return path;
}

void
ResultFolder::Commit()
{
    const SignalPause pause;
    Names staged;
    for (const fs::directory_entry& entry : fs::directory_iterator(m_staging))
    {
        staged.push_back(entry.path().filename().string());
    }
    std::ofstream checksums(Stage(CHECKSUMS));
    for (const std::string& name : INPUT_NAMES)
    {
        checksums << (Contains(staged, name) ? Checksum(m_staging / name) + "\n" : "");
    }
    for (const std::string& name : staged)
    {
        checksums << (IsReserved(name) ? "" : Checksum(m_staging / name) + "\n");
    }
    checksums.close();
    if (checksums.fail())
    {
        throw std::runtime_error(Text("cannot write to ", GetPath(), ": ", std::strerror(errno)));
    }
    staged.push_back(CHECKSUMS);
    std::partition(staged.begin(), staged.end(), [](const std::string& name) {
        return name != SUMMARY;
    });

    // The earlier summary leaves first and the new one comes last.
    Names earlier;
    std::vector<std::pair<fs::path, fs::path>> moves;
    for (const Names& names : {{SUMMARY}, RESULT_NAMES, ListChecked(m_path), REPORT_NAMES, staged})
    {
        for (const std::string& name : names)
        {
            if (!Contains(earlier, name) && IsEarlierResult(name))
            {
                earlier.push_back(name);
                moves.emplace_back(m_path / name, m_staging / "earlier" / name);
            }
        }
    }
    for (const std::string& name : staged)
    {
        fs::path target = m_path / name;
        // A file of the user's stays, and the result goes beside it.
        for (int copy = 1; Exists(target) && !Contains(earlier, name) && name != CHECKSUMS; ++copy)
        {
            target = m_path / Text("result-", copy, "-", name);
        }
        moves.emplace_back(m_staging / name, target);
    }
    fs::create_directory(m_staging / "earlier");
    RenameAll(moves);
    fs::remove_all(m_staging / "earlier");
}

std::string
ResultFolder::GetPath() const
{
    return m_path.string();
}

} // namespace ns3::dsvd
