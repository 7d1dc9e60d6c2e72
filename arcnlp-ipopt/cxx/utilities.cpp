#include <sys/resource.h>

#include <chrono>
#include <cmath>
#include <cstdarg>
#include <cstdio>
#include <random>

#include "IpBlas.hpp"

namespace Ipopt {
namespace {

// NOLINTNEXTLINE(bugprone-throwing-static-initialization)
thread_local std::minstd_rand generator;

Number seconds_of(timeval rusage::*part) {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    const timeval time = usage.*part;
    return std::chrono::duration<Number>(std::chrono::seconds(time.tv_sec) +
                                         std::chrono::microseconds(time.tv_usec))
        .count();
}

/// Of entry k. With a negative stride, the vector runs backwards from its last place.
std::ptrdiff_t place(Index k, Index size, Index stride) {
    return static_cast<std::ptrdiff_t>(stride < 0 ? k + 1 - size : k) * stride;
}

}

bool IsFiniteNumber(Number value) { return std::isfinite(value); }

Number IpRandom01() { return std::uniform_real_distribution<Number>()(generator); }

void IpResetRandom01() { generator.seed(); }

Number CpuTime() { return seconds_of(&rusage::ru_utime); }

Number SysTime() { return seconds_of(&rusage::ru_stime); }

Number WallclockTime() {
    static const auto first = std::chrono::steady_clock::now();
    return std::chrono::duration<Number>(std::chrono::steady_clock::now() - first).count();
}

int Snprintf(char *text, long size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = std::vsnprintf(text, std::max(size, 0L), format, arguments);
    va_end(arguments);
    return length;
}

Number IpBlasDot(Index size, const Number *x, Index x_stride, const Number *y, Index y_stride) {
    Number sum = 0;
    for (Index k = 0; k < size; ++k) {
        sum += x[place(k, size, x_stride)] * y[place(k, size, y_stride)];
    }
    return sum;
}

Number IpBlasNrm2(Index size, const Number *x, Index stride) {
    Number norm = 0;
    for (Index k = 0; k < size; ++k) {
        norm = std::hypot(norm, x[place(k, size, stride)]);
    }
    return norm;
}

Number IpBlasAsum(Index size, const Number *x, Index stride) {
    Number sum = 0;
    for (Index k = 0; k < size; ++k) {
        sum += std::abs(x[place(k, size, stride)]);
    }
    return sum;
}

Index IpBlasIamax(Index size, const Number *x, Index stride) {
    Index largest = 0;
    for (Index k = 1; k < size; ++k) {
        if (std::abs(x[place(k, size, stride)]) > std::abs(x[place(largest, size, stride)])) {
            largest = k;
        }
    }
    return size > 0 ? largest + 1 : 0;
}

void IpBlasCopy(Index size, const Number *x, Index x_stride, Number *y, Index y_stride) {
    for (Index k = 0; k < size; ++k) {
        y[place(k, size, y_stride)] = x[place(k, size, x_stride)];
    }
}

void IpBlasAxpy(Index size, Number alpha, const Number *x, Index x_stride, Number *y,
                Index y_stride) {
    for (Index k = 0; k < size; ++k) {
        y[place(k, size, y_stride)] += alpha * x[place(k, size, x_stride)];
    }
}

void IpBlasScal(Index size, Number alpha, Number *x, Index stride) {
    for (Index k = 0; k < size; ++k) {
        x[place(k, size, stride)] *= alpha;
    }
}

}
