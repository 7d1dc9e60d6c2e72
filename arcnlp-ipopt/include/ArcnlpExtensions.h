/* What arcnlp adds to the C interface of Ipopt. Its C++ interface is built on these. */
#ifndef ARCNLP_EXTENSIONS_H
#define ARCNLP_EXTENSIONS_H

#include <stddef.h>

#include "IpStdCInterface.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Replaces the bounds whose arrays are not NULL. The next solve keeps the analysis of the matrix,
 * unless other variables are fixed or other constraints have no bound. False during a solve. */
bool ArcnlpSetBounds(IpoptProblem problem, const ipnumber *x_L, const ipnumber *x_U,
                     const ipnumber *g_L, const ipnumber *g_U);

/* Sets an option of any type from its text. */
bool ArcnlpSetOption(IpoptProblem problem, const char *name, const char *value);
bool ArcnlpClearOptions(IpoptProblem problem);

enum ArcnlpOptionType { ArcnlpNumber = 0, ArcnlpInteger = 1, ArcnlpText = 2 };

/* Calls back for each option. `allowed` is an interval such as "(0,0.5]", or words between bars.
 * "-" stands for no default, or for any text. */
typedef void (*ArcnlpOption_CB)(const char *name, enum ArcnlpOptionType type,
                                const char *default_value, const char *allowed,
                                UserDataPtr user_data);
void ArcnlpListOptions(ArcnlpOption_CB callback, UserDataPtr user_data);

/* Takes the place of standard output, for all up to print_level. A text is whole lines, and has no
 * zero byte at its end. NULL removes the callback. */
typedef void (*ArcnlpLog_CB)(int level, const char *text, size_t length, UserDataPtr user_data);
bool ArcnlpSetLog(IpoptProblem problem, ArcnlpLog_CB callback, UserDataPtr user_data);

/* From within any callback: ends the solve soon, as User_Requested_Stop. */
bool ArcnlpInterrupt(IpoptProblem problem);

/* The residuals are max norms in the problem's own units. */
struct ArcnlpStatistics {
    ipindex iterations;
    ipindex factorizations;
    ipnumber constraint_violation;
    ipnumber dual_infeasibility;
    ipnumber complementarity;
    ipnumber seconds;
    /* 0 if the analysis of an earlier solve was kept. */
    ipnumber analysis_seconds;
};

/* Of the last solve. False if that did not run. */
bool ArcnlpGetStatistics(IpoptProblem problem, struct ArcnlpStatistics *statistics);

#ifdef __cplusplus
}
#endif

#endif
