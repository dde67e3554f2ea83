// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-lr-wpan-mend.h"

#include "ns3/packet.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-channel.h"

#include <algorithm>
#include <type_traits>
#include <vector>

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

/// Follows the frame that one PHY receives, and the others that are on the air.
class OverlapWatch : public SimpleRefCount<OverlapWatch>
{
  public:
    explicit OverlapWatch(LrWpanPhy& phy)
        : m_phy(phy),
          m_byteTime(Seconds(8 / phy.GetDataOrSymbolRate(true)))
    {
    }

    void OnLock(Ptr<const Packet> packet)
    {
        m_locked = packet;
        m_lockedUntil = GetEnd(*packet);
        std::for_each(m_ends.begin(), m_ends.end(), [&](const Time& end) { JudgeBefore(end); });
    }

    void OnDrop(Ptr<const Packet> packet)
    {
        if (packet != m_locked) // That one has ended, and was corrupt
        {
            OnOther(GetEnd(*packet));
        }
    }

    void OnSent(Ptr<SpectrumSignalParameters> signal)
    {
        OnOther(Simulator::Now() + signal->duration);
    }

  private:
    void OnOther(const Time& until)
    {
        const Time now = Simulator::Now();
        m_ends.erase(std::remove_if(m_ends.begin(),
                                    m_ends.end(),
                                    [&](const Time& end) { return end <= now; }),
                     m_ends.end());
        if (now < m_lockedUntil)
        {
            JudgeReceivedBits(&m_phy); // The bits so far are not charged with the new signal
        }
        JudgeBefore(m_ends.emplace_back(until));
    }

    Time GetEnd(const Packet& packet) const
    {
        constexpr int64_t PHY_HEADER_BYTES = 6;
        return Simulator::Now() + m_byteTime * (packet.GetSize() + PHY_HEADER_BYTES);
    }

    /// This comes just early enough that the signal still counts however its duration was rounded.
    void JudgeBefore(const Time& end)
    {
        const Time wait = end - NanoSeconds(2) - Simulator::Now();
        if (wait.IsStrictlyPositive() && end < m_lockedUntil)
        {
            Simulator::Schedule(wait, &JudgeReceivedBits, Ptr(&m_phy));
        }
    }

    LrWpanPhy& m_phy; ///< Its traces and its channel's own this object
    Time m_byteTime;
    Ptr<const Packet> m_locked;
    Time m_lockedUntil;
    std::vector<Time> m_ends; ///< Of the other frames on the air
};

} // namespace

void
MendOverlappingFrames(const Ptr<LrWpanPhy>& phy)
{
    const auto watch = Create<OverlapWatch>(*phy);
    phy->TraceConnectWithoutContext("PhyRxBegin", MakeCallback(&OverlapWatch::OnLock, watch));
    if (DSVD_LR_WPAN_TRACES_OVERLAPS)
    {
        phy->TraceConnectWithoutContext("PhyRxDrop", MakeCallback(&OverlapWatch::OnDrop, watch));
    }
    else if (const Ptr<SpectrumChannel> channel = phy->GetChannel())
    {
        channel->TraceConnectWithoutContext("TxSigParams",
                                            MakeCallback(&OverlapWatch::OnSent, watch));
    }
}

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
