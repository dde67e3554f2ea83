// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RESULT_FOLDER_H
#define DSVD_RESULT_FOLDER_H

#include <filesystem>
#include <string>

namespace ns3::dsvd
{

/**
 * Where a run's files go. They are written to a hidden folder inside it and moved out together at
 * the end, summary.json last, so a folder with that file holds one whole run.
 */
class ResultFolder
{
  public:
    /**
     * Throws InputError if the folder cannot be written, or holds results and `overwrite` is false.
     *
     * @param path Empty for a new folder under results/, named after the program.
     */
    ResultFolder(const std::string& path, const std::string& program, bool overwrite);

    /// Removes all that was not committed.
    ~ResultFolder();

    ResultFolder(const ResultFolder&) = delete;
    ResultFolder& operator=(const ResultFolder&) = delete;

    /// The path at which to write the file of this name.
    std::string Stage(const std::string& name) const;

    /// Replaces any earlier results by the staged files.
    void Commit();

    std::string GetPath() const;

  private:
    std::filesystem::path m_path;
    std::filesystem::path m_staging;
    bool m_created{false};
};

} // namespace ns3::dsvd

#endif // DSVD_RESULT_FOLDER_H
