// The operations on vectors, with BLAS's strides. Those on matrices are not offered.
#ifndef ARCNLP_IPBLAS_HPP
#define ARCNLP_IPBLAS_HPP

#include "IpUtils.hpp"

namespace Ipopt {

Number IpBlasDot(Index size, const Number *x, Index x_stride, const Number *y, Index y_stride);
Number IpBlasNrm2(Index size, const Number *x, Index stride);
Number IpBlasAsum(Index size, const Number *x, Index stride);
/// Counts from 1.
Index IpBlasIamax(Index size, const Number *x, Index stride);
/// With an `x_stride` of 0, this fills y with one value.
void IpBlasCopy(Index size, const Number *x, Index x_stride, Number *y, Index y_stride);
void IpBlasAxpy(Index size, Number alpha, const Number *x, Index x_stride, Number *y,
                Index y_stride);
void IpBlasScal(Index size, Number alpha, Number *x, Index stride);

// The names of Ipopt 3.13.
static constexpr auto &IpBlasDdot = IpBlasDot;
static constexpr auto &IpBlasDnrm2 = IpBlasNrm2;
static constexpr auto &IpBlasDasum = IpBlasAsum;
static constexpr auto &IpBlasIdamax = IpBlasIamax;
static constexpr auto &IpBlasDcopy = IpBlasCopy;
static constexpr auto &IpBlasDaxpy = IpBlasAxpy;
static constexpr auto &IpBlasDscal = IpBlasScal;

}

#endif
