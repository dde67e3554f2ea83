// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_OPTIONS_H
#define DSVD_OPTIONS_H

#include "ns3/command-line.h"
#include "ns3/dsvd-choice.h"
#include "ns3/dsvd-summary.h"
#include "ns3/nstime.h"
#include "ns3/object-factory.h"

#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/// A time such as 5ms, 2.5s or 31 (seconds), in ns, us, ms, s, min, h or d. Nothing if it is none.
std::optional<Time> ParseTime(const std::string& text);

/// The candidate that is fewest edits from a misspelt word, or "" if none is close.
std::string FindNearest(const std::string& word, const std::vector<std::string>& candidates);

/**
 * A program's options. Each is declared once, and its help, default, check and entry in the summary
 * come from that. ns-3's CommandLine does the help, the attributes and the global values.
 *
 * Sweep tools pass every option on every run, so one that has its default counts as not given, and
 * 10.0, True and None are read as 10, true and nothing.
 */
class Options
{
  public:
    Options(std::string program, std::string description);

    void AddText(const std::string& name, const std::string& help, const std::string& initial = "");
    void AddChoice(const std::string& name,
                   const std::string& help,
                   const Choices& choices); ///< The first is the default
    /// One of the classes that `list` gives once --load has added the user's.
    void AddType(const std::string& name, const std::string& help, Choices (*list)());

    void AddFlag(const std::string& name, const std::string& help, bool initial = false);
    void AddInteger(const std::string& name,
                    const std::string& help,
                    int64_t initial,
                    int64_t min,
                    int64_t max);
    void AddTime(const std::string& name,
                 const std::string& help,
                 const std::string& initial = "0s");

    /// With NAN as `initial`, the option has no value unless it is given.
    void AddReal(const std::string& name,
                 const std::string& help,
                 double initial,
                 double min,
                 double max);

    /// An option that stands for an attribute, with its help, default and limits.
    void AddAttribute(const std::string& name,
                      const std::string& type,
                      const std::string& attribute);

    /// Throws InputError. Exits after --PrintHelp and its like.
    void Parse(int argc, char** argv);

    /// Adds the options to the help of a CommandLine, which must not be given them to parse.
    void ListIn(CommandLine& commandLine);

    const std::string& GetProgram() const;
    bool IsGiven(const std::string& name) const;
    const std::string& GetText(const std::string& name) const;
    bool GetFlag(const std::string& name) const;
    int64_t GetInteger(const std::string& name) const;
    double GetReal(const std::string& name) const;
    Time GetTime(const std::string& name) const;

    /// Throws InputError if any of these options was given: "--name does not apply <where>".
    void Forbid(const std::vector<std::string>& names, const std::string& where) const;

    /// Gives an option that was not given the value that follows from others.
    void Imply(const std::string& name, const std::string& value);

    /// Puts an option back to its default. Returns whether it had been given.
    bool Withdraw(const std::string& name);

    /**
     * Passes options from AddAttribute() to a factory, and refuses any that was given but that its
     * class lacks. An option that was not given takes the attribute's value, so call this first.
     */
    void Configure(ObjectFactory& factory, const std::vector<std::string>& names);

    /// The same, into the defaults of the class that each option was declared with.
    void ConfigureDefaults(const std::vector<std::string>& names);

    /// Every option, attribute and global value, under `options`.
    void Summarize(Summary& summary) const;

  private:
    enum class Kind
    {
        TEXT,
        FLAG,
        INTEGER,
        REAL,
        TIME,
    };

    struct Option
    {
        std::string name;
        std::string help;
        Kind kind{Kind::TEXT};
        std::string initial{};
        double min{-INFINITY};
        double max{INFINITY};
        Choices choices{};
        std::string type{};
        std::string attribute{};
        std::string value{};
        Choices (*list)(){nullptr};
    };

    static Option Describe(const std::string& name, const TypeId::AttributeInformation& attribute);

    /// The one spelling of a value. Throws InputError if the option cannot take it.
    static std::string Normalize(const Option& option, const std::string& text);

    static std::string ToAttributeText(const Option& option);
    void Add(Option option);
    const Option& Find(const std::string& name) const;
    Option& Find(const std::string& name);
    std::string CheckForNs3(const std::string& name, const std::string& value);

    std::string m_program;
    std::string m_description;
    std::vector<Option> m_options;
    std::map<std::string, std::string> m_ns3Settings;
};

} // namespace ns3::dsvd

#endif // DSVD_OPTIONS_H
