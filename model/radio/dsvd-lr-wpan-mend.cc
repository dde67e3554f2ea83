// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-lr-wpan-mend.h"

#include "ns3/packet.h"
#include "ns3/simulator.h"

#include <type_traits>

namespace ns3::dsvd
{

namespace
{

/// Stands in for the PHY in a release that has no such mark.
struct Marked
{
    bool m_isRxCanceled;
};

/// A name that two bases have is ambiguous, even if it is private in one.
struct Probe : LrWpanPhy, Marked
{
};

template <class T, class = void>
struct MarkOwner
{
    using Type = LrWpanPhy;
};

template <class T>
struct MarkOwner<T, std::void_t<decltype(&T::m_isRxCanceled)>>
{
    using Type = Marked;
};

using Owner = MarkOwner<Probe>::Type;

// The mark is private, and no public call clears it without also changing the PHY's timing. An
// explicit instantiation is the one place where C++ lets a private member be named.
bool& GetCancelledMark(Owner& owner);

template <bool Owner::*Mark>
struct CancelledMark
{
    friend bool& GetCancelledMark(Owner& owner)
    {
        return owner.*Mark;
    }
};

template struct CancelledMark<&Owner::m_isRxCanceled>;

void CallCheck(LrWpanPhy& phy);

template <void (LrWpanPhy::*Check)()>
struct InterferenceCheck
{
    friend void CallCheck(LrWpanPhy& phy)
    {
        (phy.*Check)();
    }
};

template struct InterferenceCheck<&LrWpanPhy::CheckInterference>;

void
ClearMark(Owner* owner, Ptr<const Packet> /* packet */)
{
    GetCancelledMark(*owner) = false;
}

} // namespace

void
MendCancelledReceptions(const Ptr<LrWpanPhy>& phy)
{
    if (auto* owner = dynamic_cast<Owner*>(PeekPointer(phy)))
    {
        phy->TraceConnectWithoutContext("PhyRxBegin", MakeBoundCallback(&ClearMark, owner));
    }
}

void
JudgeReceivedBits(Ptr<LrWpanPhy> phy)
{
    CallCheck(*phy);
}

void
Interfere(Ptr<LrWpanPhy> phy, Ptr<SpectrumSignalParameters> signal)
{
    JudgeReceivedBits(phy);
    phy->StartRx(signal);
    Simulator::Schedule(signal->duration - TimeStep(1), &JudgeReceivedBits, phy);
}

} // namespace ns3::dsvd
