// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_FRAME_LOSS_H
#define DSVD_FRAME_LOSS_H

#include "ns3/dsvd-error.h"
#include "ns3/random-variable-stream.h"

#include <cstdint>

namespace ns3::dsvd
{

/// Frame loss on directed links: independent, or in bursts by the Gilbert-Elliott model.
class FrameLoss
{
  public:
    /// What a link remembers of its last frame.
    enum class State : uint8_t
    {
        UNUSED,
        GOOD,
        BAD,
    };

    /**
     * @param share Of all frames that are lost.
     * @param burst Mean length of a run of lost frames; 0 for independent loss.
     */
    explicit FrameLoss(double share = 0, double burst = 0)
        : m_share(share),
          m_afterGood(burst > 0 && share < 1 ? share / (burst * (1 - share)) : share),
          m_afterBad(burst > 0 && share < 1 ? 1 - 1 / burst : share)
    {
        if (!(share >= 0 && share <= 1))
        {
            Refuse(Spell("{loss} must be from 0 to 1, not "), share);
        }
        if (burst != 0 && (burst < 1 || m_afterGood > 1))
        {
            Refuse(Spell("{burst}="),
                   burst,
                   Spell(" is too short: at {loss}="),
                   share,
                   " a run of lost frames averages at least ",
                   std::max(1.0, m_afterGood * burst),
                   "; use 0 for independent loss");
        }
    }

    double GetShare() const
    {
        return m_share;
    }

    /// The chance that a frame is lost if the one before it was.
    double GetPersistence() const
    {
        return m_share > 0 ? m_afterBad : 0;
    }

    /// Draws the fate of a link's next frame.
    bool IsLost(State& state, UniformRandomVariable& random) const
    {
        if (m_share == 0)
        {
            return false;
        }
        const double chance =
            state == State::UNUSED ? m_share : (state == State::BAD ? m_afterBad : m_afterGood);
        state = random.GetValue() < chance ? State::BAD : State::GOOD;
        return state == State::BAD;
    }

  private:
    double m_share;
    double m_afterGood;
    double m_afterBad;
};

} // namespace ns3::dsvd

#endif // DSVD_FRAME_LOSS_H
