// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LOCALIZATION_H
#define DSVD_LOCALIZATION_H

#include "ns3/dsvd-algorithm.h"
#include "ns3/object-factory.h"

namespace ns3::dsvd
{

/**
 * What the localization methods share. Node i's data is one row from MakeData(). Its estimate
 * has its coordinates in `extra["position"]`, and their standard error in `extra["uncertainty"]`.
 * Whenever nodes leave or come, Run() starts again among the members.
 */
class Localization : public Algorithm
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;

    /**
     * The matrix for DsvdHelper::SetData.
     *
     * @param ranges N by N distances, with zeros on the diagonal and NaN where none was measured.
     * @param anchors A row of coordinates for each node: NaN unless it is an anchor.
     * @param weights N by N, in proportion to 1 / each range's variance; or empty.
     */
    static RealMatrix MakeData(const RealMatrix& ranges,
                               const RealMatrix& anchors,
                               const RealMatrix& weights = {});

    void Check(Index sensorCount) const override;

    /// All that a node knows of the scene.
    struct Knowledge
    {
        RealVector ranges;            ///< To each node; NaN if none was measured
        RealVector anchor;            ///< Its own coordinates; NaN unless it is an anchor
        RealVector weights{};         ///< Of the ranges; empty if none were given
        std::vector<Index> members{}; ///< The nodes that take part. It has ranges only to those.
    };

    /// Decentralized Procrustes: the node's point, moved with all others so that the anchors fit
    /// best.
    static Task<RealVector> Align(Network& network, RealVector point, RealVector anchor);

  protected:
    /// A matrix's values and right vectors, and the node's row of its left ones.
    struct Factors
    {
        RealVector u;
        RealVector sigma;
        RealMatrix v;
        std::vector<std::string> warnings;
    };

    /// Adds the attribute Svd, with this default.
    static TypeId WithSvd(TypeId tid, const std::string& initial);

    /// What the node was told, whoever takes part.
    static Task<Knowledge> Learn(Samples& samples);

    /// The same among the members.
    static Task<Knowledge> Learn(Network& network, Samples& samples);

    /// The SVD of the matrix of which each node has its row, by the Svd attribute's algorithm.
    Task<Factors> Decompose(Network& network, RealVector row) const;

    /**
     * The MDS of the squared distances that the first k triples stand for: a row for each node that
     * the matrix has a column for.
     *
     * @param column The node's own, or -1 if it has none.
     */
    static Task<RealMatrix> EmbedColumns(Network& network,
                                         const Factors& factors,
                                         Index column,
                                         Index k,
                                         Index dimensions,
                                         Estimate& estimate);

  private:
    Ptr<Algorithm> MakeSvd(Index sensorCount) const;

    ObjectFactory m_svd;
    Time m_wait;
};

} // namespace ns3::dsvd

#endif // DSVD_LOCALIZATION_H
