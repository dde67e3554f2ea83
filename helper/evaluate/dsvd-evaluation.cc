// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-evaluation.h"

#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Evaluation);

TypeId
Evaluation::GetTypeId()
{
    static TypeId tid = TypeId("ns3::dsvd::Evaluation").SetParent<Object>().SetGroupName("Dsvd");
    return tid;
}

NS_OBJECT_ENSURE_REGISTERED(SvdEvaluation);

TypeId
SvdEvaluation::GetTypeId()
{
    static TypeId tid = MakeTypeId<SvdEvaluation, Evaluation>("SvdEvaluation");
    return tid;
}

Evaluation::Findings
SvdEvaluation::Evaluate(Result& result,
                        const AnyMatrix& x,
                        const AnyMatrix& y,
                        const ScoreSpec& spec) const
{
    const Scores scores = Score(result, x, y, spec);
    return {scores.reference,
            {{"sigma", scores.sigma},
             {"subspace", scores.subspace},
             {"orthogonality", scores.orthogonality},
             {"reconstruction", scores.reconstruction},
             {"againstComplete", scores.againstComplete}},
            {}};
}

Ptr<Evaluation>
MakeEvaluation(const std::string& type)
{
    return CreateByName<Evaluation>(type, "evaluation");
}

} // namespace ns3::dsvd
