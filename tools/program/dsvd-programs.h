// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PROGRAMS_H
#define DSVD_PROGRAMS_H

namespace ns3::dsvd
{

// The programs' main functions. Each returns the exit status.

/// One decentralized SVD.
int SvdMain(int argc, char** argv);

/// Sensor localization.
int LocalizeMain(int argc, char** argv);

/// Passive radar trials and their ROC.
int RadarMain(int argc, char** argv);

} // namespace ns3::dsvd

#endif // DSVD_PROGRAMS_H
