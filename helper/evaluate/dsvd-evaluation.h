// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_EVALUATION_H
#define DSVD_EVALUATION_H

#include "ns3/dsvd-score.h"
#include "ns3/object.h"

#include <string>
#include <variant>
#include <vector>

namespace ns3::dsvd
{

/**
 * How an algorithm's result is judged: against which reference, by which scores, and with what
 * verdict. An algorithm names its evaluation in its Traits. Like all scoring, it sees the whole
 * data, and tells the nodes nothing.
 */
class Evaluation : public Object
{
  public:
    /// A further result file, NAME.csv.
    struct Table
    {
        using Cell = std::variant<std::string, double, Complex>;

        std::string name;
        std::vector<std::string> header;
        std::vector<std::vector<Cell>> rows{};
    };

    struct Findings
    {
        RealVector reference; ///< The right values, to set beside the nodes' sigma; may be empty

        /// Each becomes `error.NAME` in the summary. One that does not apply is empty.
        std::vector<std::pair<std::string, std::optional<double>>> errors;

        std::vector<Table> tables;
    };

    static TypeId GetTypeId();

    /// Gives its verdict through Result::Warn(). The arguments are those of Score().
    virtual Findings Evaluate(Result& result,
                              const AnyMatrix& x,
                              const AnyMatrix& y,
                              const ScoreSpec& spec) const = 0;
};

/// The default: Score(), against LAPACK's SVD.
class SvdEvaluation : public Evaluation
{
  public:
    static TypeId GetTypeId();

    Findings Evaluate(Result& result,
                      const AnyMatrix& x,
                      const AnyMatrix& y,
                      const ScoreSpec& spec) const override;
};

/// An evaluation by its TypeId name. Throws InputError.
Ptr<Evaluation> MakeEvaluation(const std::string& type);

} // namespace ns3::dsvd

#endif // DSVD_EVALUATION_H
