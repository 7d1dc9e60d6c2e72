/* A program for Ipopt's C interface, which builds against arcnlp unchanged:
 *
 *     arcnlp-ipopt/install ~/arcnlp
 *     export PKG_CONFIG_PATH=~/arcnlp/lib/pkgconfig LD_LIBRARY_PATH=~/arcnlp/lib
 *     cc examples/stand_in.c $(pkg-config --cflags --libs arcnlp-ipopt) -lm && ./a.out
 *
 * It minimises the sum of x[i] - ln x[i] subject to x[0] + 2 x[1] = 7/6. The optimality
 * conditions 1 - 1 / x[i] + (i + 1) y = 0 hold at x = (1/2, 1/3) and y = 1. */
#include <math.h>
#include <stdio.h>

#include "IpStdCInterface.h"

enum { N = 2, M = 1 };

struct Run {
    int refusals;
    int last_iteration;
};

/* No bound keeps x positive, so a long step can leave the domain. The solver then shortens it. */
static bool objective(ipindex n, ipnumber *x, bool new_x, ipnumber *f, UserDataPtr data) {
    *f = 0;
    for (ipindex i = 0; i < n; i++) {
        if (x[i] <= 0) {
            ((struct Run *)data)->refusals++;
            return false;
        }
        *f += x[i] - log(x[i]);
    }
    return true;
}

static bool gradient(ipindex n, ipnumber *x, bool new_x, ipnumber *values, UserDataPtr data) {
    for (ipindex i = 0; i < n; i++) values[i] = 1 - 1 / x[i];
    return true;
}

static bool constraints(ipindex n, ipnumber *x, bool new_x, ipindex m, ipnumber *g,
                        UserDataPtr data) {
    g[0] = x[0] + 2 * x[1];
    return true;
}

static bool jacobian(ipindex n, ipnumber *x, bool new_x, ipindex m, ipindex count, ipindex *rows,
                     ipindex *columns, ipnumber *values, UserDataPtr data) {
    for (ipindex i = 0; i < n; i++) {
        if (values) {
            values[i] = i + 1;
        } else {
            rows[i] = 0;
            columns[i] = i;
        }
    }
    return true;
}

static bool hessian(ipindex n, ipnumber *x, bool new_x, ipnumber weight, ipindex m, ipnumber *y,
                    bool new_y, ipindex count, ipindex *rows, ipindex *columns, ipnumber *values,
                    UserDataPtr data) {
    for (ipindex i = 0; i < n; i++) {
        if (values) {
            values[i] = weight / (x[i] * x[i]);
        } else {
            rows[i] = columns[i] = i;
        }
    }
    return true;
}

static bool goes_on(ipindex phase, ipindex iteration, ipnumber f, ipnumber inf_pr, ipnumber inf_du,
                    ipnumber mu, ipnumber d_norm, ipnumber shift, ipnumber alpha_du,
                    ipnumber alpha_pr, ipindex trials, UserDataPtr data) {
    return iteration < ((struct Run *)data)->last_iteration;
}

int main(void) {
    ipnumber lower[N] = {-1e19, -1e19}, upper[N] = {1e19, 1e19}, total[M] = {7.0 / 6};
    IpoptProblem problem = CreateIpoptProblem(N, lower, upper, M, total, total, N, N, 0, objective,
                                              constraints, gradient, jacobian, hessian);
    if (!problem || !AddIpoptIntOption(problem, "print_level", 0)) return 1;
    SetIntermediateCallback(problem, goes_on);

    ipnumber x[N] = {9, 4}, f, y[M];
    struct Run run = {.refusals = 0, .last_iteration = 2};
    enum ApplicationReturnStatus first = IpoptSolve(problem, x, NULL, &f, y, NULL, NULL, &run);
    printf("stopped with code %d at f = %.3f, after %d refusals\n", first, f, run.refusals);

    run.last_iteration = 100;
    enum ApplicationReturnStatus second = IpoptSolve(problem, x, NULL, &f, y, NULL, NULL, &run);
    printf("ended with code %d at x = (%.6f, %.6f) and y = %.6f\n", second, x[0], x[1], y[0]);

    FreeIpoptProblem(problem);
    return first == User_Requested_Stop && second == Solve_Succeeded ? 0 : 1;
}
