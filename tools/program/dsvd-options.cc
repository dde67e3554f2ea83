// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-options.h"

#include "ns3/boolean.h"
#include "ns3/command-line.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/dsvd-attributes.h"
#include "ns3/dsvd-csv-writer.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-plugin.h"
#include "ns3/dsvd-provenance.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/global-value.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/string.h"

#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <numeric>
#include <set>
#include <utility>

namespace ns3::dsvd
{

namespace
{

/// The whole text as a finite number.
std::optional<double>
ParseOptionReal(const std::string& text)
{
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    return !text.empty() && *end == 0 && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

size_t
CountEdits(const std::string& a, const std::string& b)
{
    std::vector<size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (char letter : a)
    {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j < row.size(); ++j)
        {
            const size_t replace =
                diagonal + (std::tolower(letter) == std::tolower(b[j - 1]) ? 0 : 1);
            diagonal = std::exchange(row[j], std::min({replace, row[j] + 1, row[j - 1] + 1}));
        }
    }
    return row.back();
}

std::string
Suggest(const std::string& word,
        const std::vector<std::string>& candidates,
        const std::string& prefix,
        const std::string& otherwise)
{
    const std::string nearest = FindNearest(word, candidates);
    return nearest.empty() ? otherwise : "did you mean " + prefix + nearest + "?";
}

} // namespace

std::optional<Time>
ParseTime(const std::string& text)
{
    static const std::map<std::string, double> units{{"", 1},
                                                     {"ns", 1e-9},
                                                     {"us", 1e-6},
                                                     {"ms", 1e-3},
                                                     {"s", 1},
                                                     {"min", 60},
                                                     {"h", 3600},
                                                     {"d", 86400}};
    char* end = nullptr;
    const double number = std::strtod(text.c_str(), &end);
    const auto unit = units.find(boost::trim_copy(std::string(end)));
    constexpr double MAX_SECONDS = 1e9;
    if (end == text.c_str() || unit == units.end() ||
        !(number >= 0 && number * unit->second <= MAX_SECONDS))
    {
        return std::nullopt;
    }
    return NanoSeconds(std::llround(number * unit->second * 1e9));
}

std::string
FindNearest(const std::string& word, const std::vector<std::string>& candidates)
{
    std::string nearest;
    size_t fewest = 2 + word.size() / 4;
    for (const std::string& candidate : candidates)
    {
        if (const size_t edits = CountEdits(word, candidate);
            edits < fewest + (nearest.empty() ? 1 : 0))
        {
            fewest = edits;
            nearest = candidate;
        }
    }
    return nearest;
}

Options::Options(std::string program, std::string description)
    : m_program(std::move(program)),
      m_description(std::move(description))
{
    SetSpelling([](const std::string& setting) { return "--" + setting; });
}

void
Options::Add(Option option)
{
    option.value = option.initial;
    m_options.push_back(std::move(option));
}

void
Options::AddText(const std::string& name, const std::string& help, const std::string& initial)
{
    Add({name, help, Kind::TEXT, initial});
}

void
Options::AddChoice(const std::string& name, const std::string& help, const Choices& choices)
{
    Add({name, help + ": " + ListChoices(choices), Kind::TEXT, choices.front(), 0, 0, choices});
}

void
Options::AddType(const std::string& name, const std::string& help, Choices (*list)())
{
    AddChoice(name, help, list());
    m_options.back().list = list;
}

void
Options::AddFlag(const std::string& name, const std::string& help, bool initial)
{
    Add({name, help, Kind::FLAG, initial ? "true" : "false"});
}

void
Options::AddInteger(const std::string& name,
                    const std::string& help,
                    int64_t initial,
                    int64_t min,
                    int64_t max)
{
    Add({name,
         help,
         Kind::INTEGER,
         std::to_string(initial),
         static_cast<double>(min),
         static_cast<double>(max)});
}

void
Options::AddTime(const std::string& name, const std::string& help, const std::string& initial)
{
    Option option{name, help, Kind::TIME};
    option.initial = Normalize(option, initial);
    Add(option);
}

void
Options::AddReal(const std::string& name,
                 const std::string& help,
                 double initial,
                 double min,
                 double max)
{
    Add({name, help, Kind::REAL, std::isnan(initial) ? "" : FormatNumber(initial), min, max});
}

Options::Option
Options::Describe(const std::string& name, const TypeId::AttributeInformation& attribute)
{
    static const std::map<std::string, Kind> kinds{{"BooleanValue", Kind::FLAG},
                                                   {"UintegerValue", Kind::INTEGER},
                                                   {"IntegerValue", Kind::INTEGER},
                                                   {"DoubleValue", Kind::REAL},
                                                   {"TimeValue", Kind::TIME}};
    const auto kind =
        kinds.find(boost::erase_first_copy(attribute.checker->GetValueTypeName(), "ns3::"));
    Option option{name, attribute.help, kind == kinds.end() ? Kind::TEXT : kind->second};
    const std::string limits = attribute.checker->HasUnderlyingTypeInformation()
                                   ? attribute.checker->GetUnderlyingTypeInformation()
                                   : "";
    if (const size_t colon = limits.rfind(':');
        colon != std::string::npos && (option.kind == Kind::INTEGER || option.kind == Kind::REAL))
    {
        // As in "uint32_t 0:4294967295"
        const size_t space = limits.rfind(' ', colon);
        option.min =
            ParseOptionReal(limits.substr(space + 1, colon - space - 1)).value_or(-INFINITY);
        option.max = ParseOptionReal(limits.substr(colon + 1)).value_or(INFINITY);
    }
    option.choices = GetChoices(*attribute.checker);
    return option;
}

void
Options::AddAttribute(const std::string& name,
                      const std::string& type,
                      const std::string& attribute)
{
    TypeId::AttributeInformation information{};
    if (!TypeId::LookupByName(type).LookupAttributeByName(attribute, &information))
    {
        throw std::logic_error(type + " has no attribute " + attribute);
    }
    Option option = Describe(name, information);
    option.type = type;
    option.attribute = attribute;
    option.initial = Normalize(option, Serialize(*information.initialValue, information.checker));
    Add(std::move(option));
}

std::string
Options::Normalize(const Option& option, const std::string& text)
{
    const std::string given = Text("--", option.name, "=", text);
    const std::optional<double> number = ParseOptionReal(text);
    if (option.kind == Kind::FLAG)
    {
        const std::string lower = boost::to_lower_copy(text);
        const bool on = lower.empty() || lower == "true" || lower == "t" || number == 1.0;
        if (!on && lower != "false" && lower != "f" && number != 0.0)
        {
            Refuse(given, " must be true or false");
        }
        return on ? "true" : "false";
    }
    if (option.initial.empty() && option.choices.empty() &&
        (option.kind == Kind::TEXT || option.kind == Kind::REAL) &&
        (text.empty() || text == "None"))
    {
        return "";
    }
    if (option.kind == Kind::TIME)
    {
        const std::optional<Time> time = ParseTime(text);
        if (!time)
        {
            Refuse(given, " must be a time that is not negative, such as 5ms or 31s");
        }
        return FormatNumber(static_cast<double>(time->GetNanoSeconds()) / 1e9) + "s";
    }
    if (option.kind == Kind::TEXT)
    {
        std::string choice = number && !option.choices.empty() ? FormatNumber(*number) : text;
        if (!option.choices.empty() &&
            std::count(option.choices.begin(), option.choices.end(), choice) == 0)
        {
            Refuse(given, " must be ", ListChoices(option.choices));
        }
        return choice;
    }
    const bool whole = option.kind == Kind::INTEGER;
    if (!number || (whole && (*number != std::floor(*number) || std::abs(*number) > 9e15)))
    {
        Refuse(given, whole ? " must be a whole number" : " must be a number");
    }
    if (*number < option.min || *number > option.max)
    {
        const auto show = [&](double limit) {
            return whole ? std::to_string(std::llround(limit)) : FormatNumber(limit);
        };
        Refuse(given,
               " must be ",
               *number < option.min ? "at least " + show(option.min)
                                    : "at most " + show(option.max));
    }
    return whole ? std::to_string(std::llround(*number)) : FormatNumber(*number);
}

/// ns-3 aborts or exits with 1 on a bad name or value, and takes 10abc as 10. Returns the value.
std::string
Options::CheckForNs3(const std::string& name, const std::string& value)
{
    std::vector<std::string> names;
    TypeId::AttributeInformation information{};
    for (auto global = GlobalValue::Begin(); global != GlobalValue::End(); ++global)
    {
        names.push_back((*global)->GetName());
        information.checker = names.back() == name ? (*global)->GetChecker() : information.checker;
    }
    for (uint16_t i = 0; i < TypeId::GetRegisteredN() && name.find("::") != std::string::npos; ++i)
    {
        const TypeId type = TypeId::GetRegistered(i);
        for (size_t j = 0; j < type.GetAttributeN(); ++j)
        {
            names.push_back(type.GetAttributeFullName(j));
            information = names.back() == name ? type.GetAttribute(j) : information;
        }
    }
    if (!information.checker)
    {
        std::transform(m_options.begin(),
                       m_options.end(),
                       std::back_inserter(names),
                       [](const Option& option) { return option.name; });
        Refuse("unknown option --",
               name,
               "; ",
               Suggest(name, names, "--", "--PrintHelp lists them"));
    }
    Option option = Describe(name, information);
    option.initial = "required";
    option.min = name == "RngSeed" ? 1 : option.min;
    const bool negativeTime =
        option.kind == Kind::TIME && value.rfind('-', 0) == 0 && ParseTime(value.substr(1));
    std::string checked = negativeTime ? value : Normalize(option, value);
    if (!information.checker->CreateValidValue(StringValue(checked)))
    {
        Refuse("--", name, "=", value, " is not a value it can take");
    }
    m_ns3Settings[name] = checked;
    return checked;
}

void
Options::Parse(int argc, char** argv)
{
    static const std::set<std::string> general{"help",
                                               "PrintHelp",
                                               "version",
                                               "PrintVersion",
                                               "PrintGlobals",
                                               "PrintGroups",
                                               "PrintGroup",
                                               "PrintTypeIds",
                                               "PrintAttributes"};
    // First, since other options may name the user's classes and their attributes.
    for (int i = 1; i < argc; ++i)
    {
        const std::string argument = argv[i];
        if (argument.rfind("--load=", 0) == 0 && argument != "--load=" && argument != "--load=None")
        {
            LoadPlugin(argument.substr(argument.find('=') + 1));
        }
    }
    for (Option& option : m_options)
    {
        option.choices = option.list ? option.list() : option.choices;
    }

    std::vector<std::string> forNs3{"dsvd-" + m_program};
    for (int i = 1; i < argc; ++i)
    {
        const std::string argument = argv[i] == std::string("-h") ? "--help" : argv[i];
        if (argument.rfind("--", 0) != 0)
        {
            Refuse("unexpected argument '", argument, "'; options are written --name=value");
        }
        const size_t equals = std::min(argument.find('='), argument.size());
        const std::string name = argument.substr(2, equals - 2);
        const std::string value = argument.substr(std::min(equals + 1, argument.size()));
        const auto option = std::find_if(m_options.begin(),
                                         m_options.end(),
                                         [&](const Option& known) { return known.name == name; });
        if (option == m_options.end())
        {
            forNs3.push_back(general.count(name) > 0
                                 ? argument
                                 : Text("--", name, "=", CheckForNs3(name, value)));
        }
        else if (equals == argument.size() && option->kind != Kind::FLAG)
        {
            Refuse(argument, " needs a value, written ", argument, "=VALUE");
        }
        else
        {
            option->value = Normalize(*option, value);
        }
    }
    CommandLine commandLine("dsvd-" + m_program + ".cc");
    commandLine.Usage(m_description);
    ListIn(commandLine);
    commandLine.Parse(forNs3);

    for (const auto& [name, value] : ReadEnvironmentDefaults())
    {
        try
        {
            CheckForNs3(name, value);
        }
        catch (const InputError& error)
        {
            Refuse("in NS_ATTRIBUTE_DEFAULT: ", error.what());
        }
    }
    constexpr uint32_t SEED_LIMIT = 4294944443; // The smaller modulus of ns-3's generator
    if (RngSeedManager::GetSeed() == 0 || RngSeedManager::GetSeed() >= SEED_LIMIT)
    {
        Refuse("--RngSeed must be from 1 to ", SEED_LIMIT - 1, "; to repeat a run, vary --RngRun");
    }
}

void
Options::ListIn(CommandLine& commandLine)
{
    for (Option& option : m_options)
    {
        commandLine.AddValue(option.name, option.help, option.initial);
    }
}

const Options::Option&
Options::Find(const std::string& name) const
{
    const auto found = std::find_if(m_options.begin(), m_options.end(), [&](const Option& option) {
        return option.name == name;
    });
    if (found == m_options.end())
    {
        throw std::logic_error("the option --" + name + " was never declared");
    }
    return *found;
}

Options::Option&
Options::Find(const std::string& name)
{
    return m_options[&std::as_const(*this).Find(name) - m_options.data()];
}

const std::string&
Options::GetProgram() const
{
    return m_program;
}

bool
Options::IsGiven(const std::string& name) const
{
    return Find(name).value != Find(name).initial;
}

const std::string&
Options::GetText(const std::string& name) const
{
    return Find(name).value;
}

bool
Options::GetFlag(const std::string& name) const
{
    return GetText(name) == "true";
}

int64_t
Options::GetInteger(const std::string& name) const
{
    return std::stoll(GetText(name));
}

double
Options::GetReal(const std::string& name) const
{
    return ParseOptionReal(GetText(name)).value_or(NAN);
}

Time
Options::GetTime(const std::string& name) const
{
    return ParseTime(GetText(name)).value();
}

void
Options::Forbid(const std::vector<std::string>& names, const std::string& where) const
{
    for (const std::string& name : names)
    {
        if (IsGiven(name))
        {
            Refuse("--", name, " does not apply ", where);
        }
    }
}

void
Options::Imply(const std::string& name, const std::string& value)
{
    Option& option = Find(name);
    option.value = IsGiven(name) ? option.value : Normalize(option, value);
}

bool
Options::Withdraw(const std::string& name)
{
    Option& option = Find(name);
    return std::exchange(option.value, option.initial) != option.initial;
}

std::string
Options::ToAttributeText(const Option& option)
{
    return option.kind == Kind::TIME ? Text(ParseTime(option.value)->GetNanoSeconds(), "ns")
                                     : option.value;
}

void
Options::Configure(ObjectFactory& factory, const std::vector<std::string>& names)
{
    for (const std::string& name : names)
    {
        Option& option = Find(name);
        TypeId::AttributeInformation information{};
        if (!factory.GetTypeId().LookupAttributeByName(option.attribute, &information))
        {
            Forbid({name}, "to " + GetShortName(factory.GetTypeId()));
        }
        else if (IsGiven(name))
        {
            factory.Set(option.attribute, StringValue(ToAttributeText(option)));
        }
        else
        {
            // From an object, since its default may also come from the environment.
            const Ptr<AttributeValue> value = information.checker->Create();
            const bool readable = information.accessor->HasGetter() &&
                                  information.accessor->Get(PeekPointer(factory.Create()), *value);
            option.value = Normalize(
                option,
                Serialize(readable ? *value : *information.initialValue, information.checker));
        }
    }
}

void
Options::ConfigureDefaults(const std::vector<std::string>& names)
{
    for (const std::string& name : names)
    {
        const Option& option = Find(name);
        ObjectFactory factory(option.type);
        Configure(factory, {name});
        if (IsGiven(name))
        {
            Config::SetDefault(option.type + "::" + option.attribute,
                               StringValue(ToAttributeText(option)));
        }
    }
}

void
Options::Summarize(Summary& summary) const
{
    for (const Option& option : m_options)
    {
        const std::string key = "options." + option.name;
        if (option.kind == Kind::FLAG)
        {
            summary.Set(key, GetFlag(option.name));
        }
        else if (option.kind == Kind::INTEGER)
        {
            summary.Set(key, GetInteger(option.name));
        }
        else if (option.kind == Kind::REAL)
        {
            summary.Set(key, GetReal(option.name));
        }
        else
        {
            summary.Set(key, option.value);
        }
    }
    for (const auto& [name, value] : m_ns3Settings)
    {
        summary.Set("options." + name, value);
    }
    summary.Set("options.RngSeed", RngSeedManager::GetSeed());
    summary.Set("options.RngRun", RngSeedManager::GetRun());
}

} // namespace ns3::dsvd
