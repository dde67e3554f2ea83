// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_DEPLOYMENT_OPTIONS_H
#define DSVD_DEPLOYMENT_OPTIONS_H

#include "ns3/dsvd-helper.h"
#include "ns3/dsvd-options.h"

namespace ns3::dsvd
{

/// --duration, and the options that make nodes leave and come back.
void AddDeploymentOptions(Options& options);

/// For a program that does its work once. Throws InputError if it is asked to last.
void ForbidLongDeployment(const Options& options);

/// The samples of --duration, or 0 without it. `rival` is the option that would count them too.
Index ReadDuration(const Options& options, const std::string& rival);

/// Tells the helper of the nodes that play a part of their own, and of what befalls them all.
void Deploy(DsvdHelper& helper, const Options& options, const Topology& topology);

} // namespace ns3::dsvd

#endif // DSVD_DEPLOYMENT_OPTIONS_H
