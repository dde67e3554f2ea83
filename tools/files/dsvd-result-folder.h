// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RESULT_FOLDER_H
#define DSVD_RESULT_FOLDER_H

#include <filesystem>
#include <string>

namespace ns3::dsvd
{

/**
 * Where a run's files go. They are written to a hidden folder inside it and moved out together at
 * the end, summary.json last, so a folder with that file holds one whole run. A run that fails, or
 * is stopped by a signal, leaves the folder as it was. A process may have only one at a time.
 */
class ResultFolder
{
  public:
    /**
     * Throws InputError if the folder cannot be written, is in use, holds a file of the user's that
     * a result would replace, or holds results and `overwrite` is false.
     *
     * @param path Empty for a new folder under results/, named after the program.
     */
    ResultFolder(const std::string& path, const std::string& program, bool overwrite);

    /// Removes all that was not committed.
    ~ResultFolder();

    ResultFolder(const ResultFolder&) = delete;
    ResultFolder& operator=(const ResultFolder&) = delete;

    /// Whether the programs themselves write a file of this name.
    static bool IsReserved(const std::string& name);

    /// The path at which to write the file of this name.
    std::string Stage(const std::string& name) const;

    /// Replaces any earlier results, and their report, by the staged files: all of them or none.
    void Commit();

    std::string GetPath() const;

  private:
    void Create(const std::string& program);
    void Lock();
    void CheckContent(bool overwrite) const;
    void Release();

    /// Whether the file is as an earlier run wrote it.
    bool IsEarlierResult(const std::string& name) const;

    std::filesystem::path m_path;
    std::filesystem::path m_staging;
    bool m_created{false};
    int m_lock{-1};
};

} // namespace ns3::dsvd

#endif // DSVD_RESULT_FOLDER_H
