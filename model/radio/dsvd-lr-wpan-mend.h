// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LR_WPAN_MEND_H
#define DSVD_LR_WPAN_MEND_H

#include "ns3/dsvd-compat.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/spectrum-signal-parameters.h"

namespace ns3::dsvd
{

/**
 * Keeps a PHY from a crash that ns-3 meets about once in a million frames.
 *
 * If a frame begins at the very time step at which an ACK is ordered, the PHY marks its reception
 * as cancelled, and removes the mark when that frame ends. If it has locked on to another frame by
 * then, the mark stays and is taken for the new frame's. The PHY then never leaves BUSY_RX, and
 * reads a null packet at the next signal. This removes the mark whenever a reception begins.
 */
void MendCancelledReceptions(const Ptr<LrWpanPhy>& phy);

/**
 * Makes a PHY judge the bits that it has received since it last did, by the signals on the air now.
 * By itself it does so when the frame ends, and in older releases when another signal starts. So it
 * would miss a signal that ends within the frame.
 */
void JudgeReceivedBits(Ptr<LrWpanPhy> phy);

/// From now on, another frame that ends within the one that a PHY receives harms the bits it
/// covers.
void MendOverlappingFrames(const Ptr<LrWpanPhy>& phy);

/// Gives a PHY a signal that is no frame, which counts for just the bits that it covers.
void Interfere(Ptr<LrWpanPhy> phy, Ptr<SpectrumSignalParameters> signal);

} // namespace ns3::dsvd

#endif // DSVD_LR_WPAN_MEND_H
