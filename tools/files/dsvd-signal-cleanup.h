// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SIGNAL_CLEANUP_H
#define DSVD_SIGNAL_CLEANUP_H

#include <csignal>
#include <string>

namespace ns3::dsvd
{

/// Holds back Ctrl-C and the other signals that end a process, for as long as it lives.
class SignalPause
{
  public:
    SignalPause();
    ~SignalPause();
    SignalPause(const SignalPause&) = delete;
    SignalPause& operator=(const SignalPause&) = delete;

  private:
    sigset_t m_before{};
};

/// Has such a signal remove a folder, then its parent if that is named and empty. "" for nothing.
void RemoveOnSignal(const std::string& folder, const std::string& parent);

/// Adds a file inside that folder.
void AlsoRemoveOnSignal(const std::string& file);

} // namespace ns3::dsvd

#endif // DSVD_SIGNAL_CLEANUP_H
