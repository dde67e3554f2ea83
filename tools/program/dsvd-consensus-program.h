// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CONSENSUS_PROGRAM_H
#define DSVD_CONSENSUS_PROGRAM_H

namespace ns3::dsvd
{

/// One network sum, with its error over time. Returns the exit status.
int ConsensusMain(int argc, char** argv);

} // namespace ns3::dsvd

#endif // DSVD_CONSENSUS_PROGRAM_H
