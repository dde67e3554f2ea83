// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SURVEY_H
#define DSVD_SURVEY_H

#include "ns3/dsvd-radio.h"

namespace ns3::dsvd
{

// The links of a physical radio as they really are, which in an environment is not a disc.

/**
 * Makes the topology's links those whose mean strength reaches the radio's edge, each with that
 * strength and with the share of frames that fading and interference leave. Of measured links it
 * works out that share. Throws InputError if the environment has cut the network.
 */
void SurveyLinks(Topology& topology, const ChannelSpec& spec, const Radio::Traits& radio);

/**
 * Sets the range at which a generated network has as many links in this environment as it has now,
 * or more if it needs them to hold together.
 */
void KeepDegree(Topology& topology, const ChannelSpec& spec);

} // namespace ns3::dsvd

#endif // DSVD_SURVEY_H
