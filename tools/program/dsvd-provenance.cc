// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-provenance.h"

#include "ns3/channel-list.h"
#include "ns3/channel.h"
#include "ns3/double.h"
#include "ns3/dsvd-attributes.h"
#include "ns3/dsvd-csv-writer.h"
#include "ns3/dsvd-error.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/nstime.h"
#include "ns3/object-ptr-container.h"
#include "ns3/pointer.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/string.h"

#include <dlfcn.h>
#include <filesystem>
#include <set>

namespace ns3::dsvd
{

namespace
{

/// Walks the objects that Config paths can reach.
class Inspector
{
  public:
    void Visit(const Ptr<const Object>& object)
    {
        if (!object || !m_seen.insert(PeekPointer(object)).second)
        {
            return;
        }
        for (TypeId type = object->GetInstanceTypeId(); type.HasParent(); type = type.GetParent())
        {
            for (size_t i = 0; i < type.GetAttributeN(); ++i)
            {
                VisitAttribute(*object, type, i);
            }
        }
        if (const auto model = DynamicCast<PropagationLossModel>(ConstCast<Object>(object)))
        {
            Visit(model->GetNext());
        }
    }

  private:
    void VisitAttribute(const Object& object, const TypeId& type, size_t index)
    {
        const TypeId::AttributeInformation attribute = type.GetAttribute(index);
        const Ptr<AttributeValue> value = attribute.checker->Create();
        const auto* pointer = dynamic_cast<const PointerValue*>(PeekPointer(value));
        const auto* container = dynamic_cast<const ObjectPtrContainerValue*>(PeekPointer(value));
        // The support level comes first, since ns-3 aborts when an obsolete name is looked up.
        if (attribute.supportLevel != TypeId::SupportLevel::SUPPORTED ||
            !(pointer || container || HasUsersDefault(type, attribute.name)) ||
            !attribute.accessor->HasGetter() || !attribute.accessor->Get(&object, *value))
        {
            return;
        }
        if (pointer)
        {
            Visit(pointer->GetObject());
            return;
        }
        if (container)
        {
            std::for_each(container->Begin(), container->End(), [&](const auto& item) {
                Visit(item.second);
            });
            return;
        }
        const std::string name = type.GetAttributeFullName(index);
        const auto inEnvironment = m_environment.find(name);
        const Ptr<const AttributeValue> wanted =
            inEnvironment == m_environment.end()
                ? attribute.checker->CreateValidValue(*attribute.initialValue)
                : attribute.checker->CreateValidValue(StringValue(inEnvironment->second));
        const std::string actual = Serialize(*value, attribute.checker);
        if (wanted && Serialize(*wanted, attribute.checker) != actual)
        {
            Refuse(name,
                   "=",
                   Serialize(*wanted, attribute.checker),
                   " cannot be obeyed, since the program's options set it to ",
                   actual,
                   "; leave it out, and use the option that --PrintHelp lists for it");
        }
    }

    std::map<std::string, std::string> m_environment{ReadEnvironmentDefaults()};
    std::set<const Object*> m_seen;
};

} // namespace

std::string
Serialize(const AttributeValue& value, const Ptr<const AttributeChecker>& checker)
{
    if (const auto* real = dynamic_cast<const DoubleValue*>(&value))
    {
        return FormatNumber(real->Get());
    }
    if (const auto* time = dynamic_cast<const TimeValue*>(&value))
    {
        return FormatNumber(time->Get().GetSeconds()) + "s";
    }
    return value.SerializeToString(checker);
}

void
RequireDefaultsObeyed()
{
    // The nodes are all made alike.
    Inspector inspector;
    inspector.Visit(NodeList::GetNode(NodeList::GetNNodes() - 1));
    for (auto channel = ChannelList::Begin(); channel != ChannelList::End(); ++channel)
    {
        inspector.Visit(*channel);
    }
}

std::string
DescribeBlas()
{
    // Its configuration starts with its name and version.
    using Describe = const char* (*)();
    void* configuration = dlsym(RTLD_DEFAULT, "openblas_get_config");
    void* kernel = dlsym(RTLD_DEFAULT, "openblas_get_corename");
    if (configuration && kernel)
    {
        const std::string text = reinterpret_cast<Describe>(configuration)();
        return Text(text.substr(0, text.find(' ', text.find(' ') + 1)),
                    ", ",
                    reinterpret_cast<Describe>(kernel)());
    }
    Dl_info library{};
    std::error_code error;
    if (dladdr(dlsym(RTLD_DEFAULT, "dgemm_"), &library) == 0 || !library.dli_fname)
    {
        return "unknown";
    }
    return std::filesystem::canonical(library.dli_fname, error).filename().string();
}

} // namespace ns3::dsvd
