// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RECORDING_H
#define DSVD_RECORDING_H

#include "ns3/dsvd-algorithm-options.h"

#include <optional>

namespace ns3::dsvd
{

/// A radar's recording, cut into trials. Those of the quiet files, if there are any, come first.
class Recording
{
  public:
    /// What is known of one trial.
    struct Block
    {
        Index start;                   ///< Its first sample
        bool isCalibration;            ///< It is from the quiet files
        std::optional<int> hypothesis; ///< 0 if it is known to have no target, 1 if to have one
    };

    /// --block, --quiet and the like.
    static void AddOptions(Options& options);

    /// Refuses those options, for a run that has no use for them.
    static void ForbidOptions(const Options& options, const std::string& where);

    /// The data must outlive this object. Throws InputError.
    Recording(const Options& options, const DataPair& data);

    const std::vector<Block>& GetBlocks() const;

    /// S and R of a block.
    std::pair<AnyMatrix, AnyMatrix> Cut(Index block) const;

    const std::vector<std::string>& GetWarnings() const;

  private:
    AnyMatrix ReadQuiet(const Options& options, const std::string& option);
    void AddBlocks(const std::string& path, Index samples, bool isCalibration);

    /// Gives the hypothesis to each block that lies wholly in one of the option's stretches.
    void Label(const Options& options, const std::string& option, int hypothesis);

    const DataPair& m_data;
    Index m_length;
    AnyMatrix m_quietS;
    AnyMatrix m_quietR;
    std::vector<Block> m_blocks;
    std::vector<std::string> m_warnings;
};

} // namespace ns3::dsvd

#endif // DSVD_RECORDING_H
