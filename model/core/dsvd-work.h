// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_WORK_H
#define DSVD_WORK_H

namespace ns3::dsvd
{

/// Arithmetic operations on real numbers.
struct Work
{
    Work& operator+=(const Work& other)
    {
        adds += other.adds;
        multiplies += other.multiplies;
        divides += other.divides;
        roots += other.roots;
        codes += other.codes;
        return *this;
    }

    double adds{0};
    double multiplies{0};
    double divides{0};
    double roots{0};
    double codes{0}; ///< Numbers that are rounded and written as a short code, or read from one
};

/// The processor that the kernels run on: that of the node whose algorithm is running now.
struct Processor
{
    Work work;          ///< Since the algorithm last resumed
    bool narrow{false}; ///< It keeps numbers in 32 bits
};

extern Processor g_processor;

/// Charges the running node for work that no kernel has counted.
inline void
CountWork(const Work& work)
{
    g_processor.work += work;
}

} // namespace ns3::dsvd

#endif // DSVD_WORK_H
