/* arcnlp behind the C interface of Ipopt 3.14.
 *
 * Minimise f(x) subject to g_L <= g(x) <= g_U and x_L <= x <= x_U. At a solution
 * grad f + J' mult_g - mult_x_L + mult_x_U = 0.
 *
 * One thread at a time may use a problem. Different problems are independent. */
#ifndef ARCNLP_IPSTDCINTERFACE_H
#define ARCNLP_IPSTDCINTERFACE_H

#include <stdbool.h>

#include "IpReturnCodes.h"
#include "IpTypes.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef void *UserDataPtr;
typedef struct IpoptProblemInfo *IpoptProblem;

/* The names of Ipopt 3.13. */
typedef ipnumber Number;
typedef ipindex Index;
typedef int Int;
typedef bool Bool;
#ifndef TRUE
#define TRUE 1
#endif
#ifndef FALSE
#define FALSE 0
#endif

/* The problem's functions. Each must return, and must leave x and lambda as they are.
 *
 * new_x is true in the first call at a point. A derivative is asked for only at the point where f
 * and g were last called. False from f or g shortens the step, and from a derivative it ends the run. */
typedef bool (*Eval_F_CB)(ipindex n, ipnumber *x, bool new_x, ipnumber *f, UserDataPtr user_data);
typedef bool (*Eval_Grad_F_CB)(ipindex n, ipnumber *x, bool new_x, ipnumber *gradient,
                               UserDataPtr user_data);
typedef bool (*Eval_G_CB)(ipindex n, ipnumber *x, bool new_x, ipindex m, ipnumber *g,
                          UserDataPtr user_data);

/* Once in a solve, x and values are NULL, and these two write their patterns. In all other calls
 * rows and columns are NULL. The Hessian is one triangle of obj_factor f'' + sum lambda[j] g[j]''. */
typedef bool (*Eval_Jac_G_CB)(ipindex n, ipnumber *x, bool new_x, ipindex m, ipindex nele_jac,
                              ipindex *rows, ipindex *columns, ipnumber *values,
                              UserDataPtr user_data);
typedef bool (*Eval_H_CB)(ipindex n, ipnumber *x, bool new_x, ipnumber obj_factor, ipindex m,
                          ipnumber *lambda, bool new_lambda, ipindex nele_hess, ipindex *rows,
                          ipindex *columns, ipnumber *values, UserDataPtr user_data);

/* Runs at the start and after each step. False stops the run at that point. */
typedef bool (*Intermediate_CB)(ipindex alg_mod, ipindex iteration, ipnumber f, ipnumber inf_pr,
                                ipnumber inf_du, ipnumber mu, ipnumber d_norm,
                                ipnumber regularization, ipnumber alpha_du, ipnumber alpha_pr,
                                ipindex ls_trials, UserDataPtr user_data);

/* Copies the bounds, of which one at 1e19 or beyond is none. index_style is the first index of the
 * patterns, 0 or 1. With a NULL eval_h, second derivatives are approximated. Gives NULL if another
 * array or function that is needed is missing, a size is impossible, or there are constraints but
 * no entries in the Jacobian. */
IpoptProblem CreateIpoptProblem(ipindex n, ipnumber *x_L, ipnumber *x_U, ipindex m, ipnumber *g_L,
                                ipnumber *g_U, ipindex nele_jac, ipindex nele_hess,
                                ipindex index_style, Eval_F_CB eval_f, Eval_G_CB eval_g,
                                Eval_Grad_F_CB eval_grad_f, Eval_Jac_G_CB eval_jac_g,
                                Eval_H_CB eval_h);
void FreeIpoptProblem(IpoptProblem problem);

/* False for an unknown name, the wrong type or a value out of range. The file ipopt.opt is read at
 * each solve, and overrides these. */
bool AddIpoptStrOption(IpoptProblem problem, const char *name, const char *value);
bool AddIpoptNumOption(IpoptProblem problem, const char *name, ipnumber value);
bool AddIpoptIntOption(IpoptProblem problem, const char *name, ipindex value);

/* Empties a file, which then takes the log of each later solve. */
bool OpenIpoptOutputFile(IpoptProblem problem, const char *path, int print_level);

/* Copies n and m factors, or none for NULL. They count only with nlp_scaling_method=user-scaling,
 * and a negative obj_scaling then maximises. */
bool SetIpoptProblemScaling(IpoptProblem problem, ipnumber obj_scaling, ipnumber *x_scaling,
                            ipnumber *g_scaling);

/* NULL removes the callback. */
bool SetIntermediateCallback(IpoptProblem problem, Intermediate_CB callback);

/* x holds the start, and gets the last point. The other arrays may be NULL, unless
 * warm_start_init_point=yes makes the multipliers part of the start. With the codes -11, -12, -100
 * and -199 no array changes. A problem may be solved again, and then reuses its set-up. */
enum ApplicationReturnStatus IpoptSolve(IpoptProblem problem, ipnumber *x, ipnumber *g, ipnumber *f,
                                        ipnumber *mult_g, ipnumber *mult_x_L, ipnumber *mult_x_U,
                                        UserDataPtr user_data);

/* These two serve the intermediate callback, and give false anywhere else. They skip NULL arrays.
 * The values are in the problem's own units, whatever `scaled` says. */
bool GetIpoptCurrentIterate(IpoptProblem problem, bool scaled, ipindex n, ipnumber *x,
                            ipnumber *z_L, ipnumber *z_U, ipindex m, ipnumber *g, ipnumber *lambda);
bool GetIpoptCurrentViolations(IpoptProblem problem, bool scaled, ipindex n,
                               ipnumber *x_L_violation, ipnumber *x_U_violation,
                               ipnumber *compl_x_L, ipnumber *compl_x_U, ipnumber *grad_lag_x,
                               ipindex m, ipnumber *g_violation, ipnumber *compl_g);

/* The numbers of IpoptConfig.h. */
void GetIpoptVersion(int *major, int *minor, int *release);

#ifdef __cplusplus
}
#endif

#endif
