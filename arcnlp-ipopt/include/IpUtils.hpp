// Small helpers. Programs also count on the standard headers that come with them.
#ifndef ARCNLP_IPUTILS_HPP
#define ARCNLP_IPUTILS_HPP

#include <algorithm>
#include <limits>
#include <sstream>
#include <stdexcept>

#include "IpDebug.hpp"

namespace Ipopt {

template <class T> T Max(T a, T b) { return std::max(a, b); }
template <class T, class... More> T Max(T a, T b, T c, More... more) {
    return Max(Max(a, b), c, more...);
}
template <class T> T Min(T a, T b) { return std::min(a, b); }
template <class T, class... More> T Min(T a, T b, T c, More... more) {
    return Min(Min(a, b), c, more...);
}

bool IsFiniteNumber(Number value);

/// The same sequence after each reset, for each thread.
Number IpRandom01();
void IpResetRandom01();

/// In seconds: the process's time in user code and in the system, and the time since the first
/// call.
Number CpuTime();
Number SysTime();
Number WallclockTime();

ARCNLP_PRINTF(3) int Snprintf(char *text, long size, const char *format, ...);

}

#endif
