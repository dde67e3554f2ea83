// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-keyed-random.h"
#include "ns3/dsvd-recovery.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

/**
 * Lanczos' method on R^H R, once all samples are in, with full reorthogonalization (Golub and
 * Van Loan, Matrix Computations). A step is one sum of T numbers, and every node keeps all its
 * results.
 */
class Lanczos : public AlgorithmOf<Lanczos>
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid =
            With(MakeTypeId<Lanczos, Algorithm>("Lanczos"), {RANK, CENTER, ITERATIONS});
        return tid;
    }

    Traits GetTraits() const override
    {
        Traits traits;
        traits.isBatch = traits.sumsV = true;
        traits.block = 0;
        traits.onChange = Traits::STARTS_AGAIN;
        return traits;
    }

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples)
    {
        co_await AwaitAll(samples);
        const Matrix<S> r = Weigh<S>(samples.AllX<S>(), GetWeighting());
        const std::vector<Index> sensors =
            co_await ListPresent(network, samples.GetSensors(), samples.GetSensorCount());
        const Index most = std::min(static_cast<Index>(sensors.size()), r.cols());
        const Index d = std::min(CountValues(samples), most);
        // Each repeated value may cost a new start, which brings a direction that R lacks.
        const Index steps =
            std::min<Index>({GetIterations() > 0 ? GetIterations() : 2 * most, 2 * most, r.cols()});

        // The basis starts from a vector that every node can draw, and h is R^H R in that basis.
        Matrix<S> v = RealVector::NullaryExpr(
                          r.cols(),
                          [](Index t) { return KeyedRandom().For(t).GetNormals().real(); })
                          .normalized()
                          .template cast<S>();
        Matrix<S> h;
        for (Index step = 0; step < steps; ++step)
        {
            const Matrix<S> terms = AdjointProduct<S>(r, Product<S>(r, v.col(step)));
            const Matrix<S> next = co_await network.Sum(terms);
            const auto grown = network.Solve(Grow<S>, v, h, next, d);
            v = grown->v;
            h = grown->h;
            if (grown->isSettled && GetIterations() == 0 && network.IsAgreed())
            {
                break;
            }
        }

        // The SVD of R V, whose rows the nodes hold, from its Gram matrix.
        const Matrix<S> rows = Product(r, v);
        const Column<S> sums = co_await network.Sum(GetGramTerms(rows));
        const auto ritz = network.Solve(HermitianEigen<S>, ToGram(sums));
        const Index kept = std::min(d, v.cols());
        const Matrix<S> turn = ritz->vectors.leftCols(kept);
        network.NoteKept(r, v, h, rows, ritz->vectors);
        Estimate estimate;
        estimate.sigma = ToSingularValues(ritz->values.head(kept));
        estimate.u = co_await MakeOrthonormal(network, Product(rows, turn), kept);
        estimate.v = std::make_shared<const AnyMatrix>(Product(v, turn));
        co_return estimate;
    }

  private:
    template <class S>
    struct Krylov
    {
        Matrix<S> v;
        Matrix<S> h;
        bool isSettled; ///< The leading pairs have converged
    };

    /// Adds what is new in R^H R times the last vector. If nothing is, any other direction will do.
    template <class S>
    static Krylov<S> Grow(const Matrix<S>& v,
                          const Matrix<S>& h,
                          const Matrix<S>& next,
                          const Index& d)
    {
        const Index last = h.cols();
        Krylov<S> grown{v, h, false};
        const Matrix<S> along = AdjointProduct(v, next);
        grown.h.conservativeResize(last + 1, last + 1);
        grown.h.row(last) = along.adjoint();
        grown.h.col(last) = along;
        if (v.cols() < v.rows())
        {
            grown.v.conservativeResize(Eigen::NoChange, last + 2);
            grown.v.rightCols(1) = next;
            OrthonormalizeInPlace(grown.v);
        }
        const Eigensystem<S> ritz = HermitianEigen(grown.h);
        const double rest = (next - Product(v, along)).norm();
        const Index wanted = std::min(d, last + 1);
        const auto residuals = rest * ritz.vectors.row(last).head(wanted).transpose().array().abs();
        const auto allowed = GetTrustedError() / 10 * ritz.values.head(wanted).array() +
                             GetNoiseInSquares() * ritz.values[0];
        // A space that has closed may lack copies of its values, unless a new start found nothing.
        const double least = GetTrustedError() * ritz.values[0];
        grown.isSettled =
            last + 1 >= d && (residuals <= allowed).all() && (rest > least || next.norm() <= least);
        return grown;
    }
};

NS_OBJECT_ENSURE_REGISTERED(Lanczos);

} // namespace ns3::dsvd
