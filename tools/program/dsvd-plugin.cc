// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-plugin.h"

#include "ns3/dsvd-error.h"

#include <array>
#include <cstdio>
#include <dlfcn.h>
#include <filesystem>

namespace ns3::dsvd
{

namespace fs = std::filesystem;

namespace
{

std::string
QuoteForShell(const std::string& word)
{
    std::string quoted = "'";
    for (char letter : word)
    {
        quoted += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
    }
    return quoted + "'";
}

/// The path of the library made from this source, by the script that the build left beside the
/// module.
std::string
Compile(const std::string& path)
{
    Dl_info module{};
    dladdr(reinterpret_cast<void*>(&Compile), &module);
    const fs::path script = fs::path(module.dli_fname).parent_path() / "dsvd-compile-plugin";
    if (!fs::exists(script))
    {
        Refuse("--load compiles only in the build that ./dsvd makes; in an ns-3 tree, add ",
               path,
               " to your program, or load a .so");
    }
    const std::string command =
        "bash " + QuoteForShell(script) + " " + QuoteForShell(fs::absolute(path));
    FILE* output = popen(command.c_str(), "r");
    std::array<char, 4096> library{};
    const bool named = output && std::fgets(library.data(), library.size(), output);
    if (!output || pclose(output) != 0 || !named)
    {
        Refuse("--load: ", path, " does not compile; the compiler's messages are above");
    }
    return library.data();
}

} // namespace

void
LoadPlugin(const std::string& path)
{
    if (!fs::is_regular_file(path))
    {
        Refuse("--load: there is no file ", path);
    }
    const std::string library =
        fs::path(path).extension() == ".so" ? fs::absolute(path).string() : Compile(path);
    if (!dlopen(library.c_str(), RTLD_NOW | RTLD_GLOBAL))
    {
        Refuse("--load: cannot load ", path, ": ", dlerror());
    }
}

} // namespace ns3::dsvd
