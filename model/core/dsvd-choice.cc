// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-choice.h"

#include "ns3/dsvd-error.h"
#include "ns3/string.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

class ChoiceChecker : public StringChecker
{
  public:
    explicit ChoiceChecker(Choices choices)
        : m_choices(std::move(choices))
    {
    }

    bool Check(const AttributeValue& value) const override
    {
        const auto* text = dynamic_cast<const StringValue*>(&value);
        return text && std::count(m_choices.begin(), m_choices.end(), text->Get()) > 0;
    }

    std::string GetValueTypeName() const override
    {
        return "ns3::StringValue";
    }

    bool HasUnderlyingTypeInformation() const override
    {
        return true;
    }

    std::string GetUnderlyingTypeInformation() const override
    {
        return ListChoices(m_choices);
    }

    Ptr<AttributeValue> Create() const override
    {
        return ns3::Create<StringValue>();
    }

    bool Copy(const AttributeValue& source, AttributeValue& destination) const override
    {
        return MakeStringChecker()->Copy(source, destination);
    }

    const Choices& GetChoices() const
    {
        return m_choices;
    }

  private:
    Choices m_choices;
};

} // namespace

std::string
ListChoices(const Choices& choices)
{
    std::string list;
    for (size_t i = 0; i < choices.size(); ++i)
    {
        list += (i == 0 ? "" : (i + 1 == choices.size() ? " or " : ", ")) + choices[i];
    }
    return list;
}

size_t
FindChoice(const Choices& choices, const std::string& name)
{
    const auto found = std::find(choices.begin(), choices.end(), name);
    if (found == choices.end())
    {
        Refuse("'", name, "' is not one of ", ListChoices(choices));
    }
    return found - choices.begin();
}

Choices
GetChoices(const AttributeChecker& checker)
{
    const auto* own = dynamic_cast<const ChoiceChecker*>(&checker);
    return own ? own->GetChoices() : Choices();
}

Ptr<const AttributeChecker>
MakeChoiceChecker(const Choices& choices)
{
    return Create<ChoiceChecker>(choices);
}

} // namespace ns3::dsvd
