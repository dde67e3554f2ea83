// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-signal-cleanup.h"

#include <pthread.h>
#include <unistd.h>
#include <vector>

namespace ns3::dsvd
{

namespace
{

constexpr int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGXCPU};

/// Files, then their folder, then its parent. Changed only during a SignalPause.
std::vector<std::string> g_paths;
pthread_t g_owner;

void
CleanUp(int signal)
{
    // A library's thread may get the signal that the owner holds back.
    if (pthread_equal(pthread_self(), g_owner) == 0)
    {
        pthread_kill(g_owner, signal);
        return;
    }
    for (const std::string& path : g_paths)
    {
        if (unlink(path.c_str()) != 0)
        {
            rmdir(path.c_str());
        }
    }
    std::signal(signal, SIG_DFL);
    std::raise(signal);
}

} // namespace

SignalPause::SignalPause()
{
    sigset_t held;
    sigemptyset(&held);
    for (int signal : SIGNALS)
    {
        sigaddset(&held, signal);
    }
    pthread_sigmask(SIG_BLOCK, &held, &m_before);
}

SignalPause::~SignalPause()
{
    pthread_sigmask(SIG_SETMASK, &m_before, nullptr);
}

void
RemoveOnSignal(const std::string& folder, const std::string& parent)
{
    const SignalPause pause;
    g_owner = pthread_self();
    g_paths = {folder, parent};
    // Signals that are ignored, as under nohup, or that the program handles, are left alone.
    const auto replace = [](int signal, void (*from)(int), void (*to)(int)) {
        struct sigaction action
        {
        };
        if (sigaction(signal, nullptr, &action) == 0 && action.sa_handler == from)
        {
            std::signal(signal, to);
        }
    };
    for (int signal : SIGNALS)
    {
        folder.empty() ? replace(signal, CleanUp, SIG_DFL) : replace(signal, SIG_DFL, CleanUp);
    }
    replace(SIGXFSZ,
            SIG_DFL,
            SIG_IGN); // A file size limit then fails the write, as a full disk does
}

void
AlsoRemoveOnSignal(const std::string& file)
{
    const SignalPause pause;
    g_paths.insert(g_paths.begin(), file);
}

} // namespace ns3::dsvd
