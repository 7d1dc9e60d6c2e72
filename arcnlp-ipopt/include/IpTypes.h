/* The two types of number. */
#ifndef ARCNLP_IPTYPES_H
#define ARCNLP_IPTYPES_H

#include "IpoptConfig.h"

typedef double ipnumber;
typedef int ipindex;

#define IPOPT_INDEX_FORMAT "d"
#define IPOPT_CALLCONV
#define IPOPT_DEPRECATED
#ifdef __GNUC__
#define IPOPT_UNUSED __attribute__((unused))
#define ARCNLP_PRINTF(format_index) __attribute__((format(printf, format_index, format_index + 1)))
#else
#define IPOPT_UNUSED
#define ARCNLP_PRINTF(format_index)
#endif

#endif
