// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PLANE_ROTATION_H
#define DSVD_PLANE_ROTATION_H

#include "ns3/dsvd-matrix.h"

namespace ns3::dsvd
{

/// In a deflation, the rotation that moved all of z's weight from one coordinate onto another.
struct PlaneRotation
{
    Index from;
    Index onto;
    double cosine;
    double sine;
};

/// Takes vectors back to the coordinates from before a sequence of such rotations.
template <class Rotations>
void
UndoRotations(const Rotations& rotations, RealMatrix& vectors)
{
    for (Index j = 0; j < vectors.cols() && !rotations.empty(); ++j)
    {
        for (auto turn = rotations.rbegin(); turn != rotations.rend(); ++turn)
        {
            const double from = vectors(turn->from, j);
            const double onto = vectors(turn->onto, j);
            vectors(turn->from, j) = turn->cosine * from + turn->sine * onto;
            vectors(turn->onto, j) = turn->cosine * onto - turn->sine * from;
        }
    }
}

} // namespace ns3::dsvd

#endif // DSVD_PLANE_ROTATION_H
