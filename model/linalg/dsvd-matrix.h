// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_MATRIX_H
#define DSVD_MATRIX_H

#include <Eigen/Core>
#include <complex>
#include <type_traits>
#include <utility>

namespace ns3::dsvd
{

using Complex = std::complex<double>;
using Index = Eigen::Index;

/// S is double or Complex throughout the module.
template <class S>
using Matrix = Eigen::Matrix<S, Eigen::Dynamic, Eigen::Dynamic>;
template <class S>
using Column = Eigen::Matrix<S, Eigen::Dynamic, 1>;

using RealMatrix = Matrix<double>;
using ComplexMatrix = Matrix<Complex>;
using RealVector = Column<double>;

template <class S>
constexpr bool IS_COMPLEX = std::is_same_v<S, Complex>;

/// A matrix that is real or complex, as its data decides at run time.
class AnyMatrix
{
  public:
    AnyMatrix() = default;

    template <class Derived>
    AnyMatrix(const Eigen::MatrixBase<Derived>& matrix)
    {
        *this = matrix;
    }

    /// Takes the matrix's memory.
    template <class S>
    AnyMatrix(Matrix<S>&& matrix)
        : m_isComplex(IS_COMPLEX<S>)
    {
        static_assert(std::is_same_v<S, double> || IS_COMPLEX<S>);
        if constexpr (IS_COMPLEX<S>)
        {
            m_complex = std::move(matrix);
        }
        else
        {
            m_real = std::move(matrix);
        }
    }

    template <class Derived>
    AnyMatrix& operator=(const Eigen::MatrixBase<Derived>& matrix)
    {
        m_isComplex = IS_COMPLEX<typename Derived::Scalar>;
        if constexpr (IS_COMPLEX<typename Derived::Scalar>)
        {
            m_complex = matrix;
        }
        else
        {
            m_real = matrix;
        }
        return *this;
    }

    bool IsComplex() const
    {
        return m_isComplex;
    }

    Index GetRows() const
    {
        return m_isComplex ? m_complex.rows() : m_real.rows();
    }

    Index GetColumns() const
    {
        return m_isComplex ? m_complex.cols() : m_real.cols();
    }

    bool IsEmpty() const
    {
        return GetRows() == 0 || GetColumns() == 0;
    }

    /// The matrix itself. S must be its scalar type: see IsComplex() and ToComplex().
    template <class S>
    const Matrix<S>& As() const
    {
        if (IS_COMPLEX<S> != m_isComplex && !IsEmpty())
        {
            throw std::logic_error("a real matrix was taken for a complex one, or the reverse");
        }
        if constexpr (IS_COMPLEX<S>)
        {
            return m_complex;
        }
        else
        {
            return m_real;
        }
    }

    ComplexMatrix ToComplex() const
    {
        return m_isComplex ? m_complex : ComplexMatrix(m_real.cast<Complex>());
    }

    /// Calls a generic function with the RealMatrix or the ComplexMatrix.
    template <class Function>
    auto Visit(Function&& function) const
    {
        return m_isComplex ? function(m_complex) : function(m_real);
    }

  private:
    RealMatrix m_real;
    ComplexMatrix m_complex;
    bool m_isComplex{false};
};

} // namespace ns3::dsvd

#endif // DSVD_MATRIX_H
