// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-programs.h"

int
main(int argc, char** argv)
{
    return ns3::dsvd::RadarMain(argc, argv);
}
