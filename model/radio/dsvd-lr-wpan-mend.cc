// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-lr-wpan-mend.h"

#include "ns3/packet.h"

namespace ns3::dsvd
{

#if DSVD_LR_WPAN_MARKS_CANCELLED

// The mark is private, and no public call clears it without also changing the PHY's timing. An
// explicit instantiation is the one place where C++ lets a private member be named.
bool& GetCancelledMark(LrWpanPhy& phy);

template <bool LrWpanPhy::*Mark>
struct CancelledMark
{
    friend bool& GetCancelledMark(LrWpanPhy& phy)
    {
        return phy.*Mark;
    }
};

template struct CancelledMark<&LrWpanPhy::m_isRxCanceled>;

namespace
{

void
ClearMark(LrWpanPhy* phy, Ptr<const Packet> /* packet */)
{
    GetCancelledMark(*phy) = false;
}

} // namespace

void
MendCancelledReceptions(const Ptr<LrWpanPhy>& phy)
{
    phy->TraceConnectWithoutContext("PhyRxBegin", MakeBoundCallback(&ClearMark, PeekPointer(phy)));
}

#else

void
MendCancelledReceptions(const Ptr<LrWpanPhy>& /* phy */)
{
}

#endif

} // namespace ns3::dsvd
