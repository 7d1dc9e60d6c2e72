/* Names each type, constant and function of release c69951e, and calls each function.
 *
 * It minimises x^2 + y^2 with x + y >= 2 and x >= 1.5. At (1.5, 0.5) the gradient (3, 1) is balanced
 * by mult_g = -1 and mult_x_L = (2, 0). */
#include <assert.h>
#include <math.h>
#include <stddef.h>

#include "IpStdCInterface.h"

#define HAS_TYPE(value, type) static_assert(_Generic((value), type: 1, default: 0), #value)
HAS_TYPE((ipnumber)0, double);
HAS_TYPE((Number)0, double);
HAS_TYPE((ipindex)0, int);
HAS_TYPE((Index)0, int);
HAS_TYPE((Int)0, int);
HAS_TYPE((Bool)0, bool);
HAS_TYPE((UserDataPtr)0, void *);
HAS_TYPE((IpoptProblem)0, struct IpoptProblemInfo *);

#define HAS_VALUE(name, value) static_assert(name == value, #name)
HAS_VALUE(TRUE, 1);
HAS_VALUE(FALSE, 0);
HAS_VALUE(RegularMode, 0);
HAS_VALUE(RestorationPhaseMode, 1);
HAS_VALUE(Solve_Succeeded, 0);
HAS_VALUE(Solved_To_Acceptable_Level, 1);
HAS_VALUE(Infeasible_Problem_Detected, 2);
HAS_VALUE(Search_Direction_Becomes_Too_Small, 3);
HAS_VALUE(Diverging_Iterates, 4);
HAS_VALUE(User_Requested_Stop, 5);
HAS_VALUE(Feasible_Point_Found, 6);
HAS_VALUE(Maximum_Iterations_Exceeded, -1);
HAS_VALUE(Restoration_Failed, -2);
HAS_VALUE(Error_In_Step_Computation, -3);
HAS_VALUE(Maximum_CpuTime_Exceeded, -4);
HAS_VALUE(Maximum_WallTime_Exceeded, -5);
HAS_VALUE(Not_Enough_Degrees_Of_Freedom, -10);
HAS_VALUE(Invalid_Problem_Definition, -11);
HAS_VALUE(Invalid_Option, -12);
HAS_VALUE(Invalid_Number_Detected, -13);
HAS_VALUE(Unrecoverable_Exception, -100);
HAS_VALUE(NonIpopt_Exception_Thrown, -101);
HAS_VALUE(Insufficient_Memory, -102);
HAS_VALUE(Internal_Error, -199);

static bool near(double value, double expected) { return fabs(value - expected) < 1e-6; }

static bool f(int n, double *x, bool new_x, double *value, void *data) {
    *value = x[0] * x[0] + x[1] * x[1];
    return true;
}

static bool gradient(int n, double *x, bool new_x, double *values, void *data) {
    values[0] = 2 * x[0];
    values[1] = 2 * x[1];
    return true;
}

static bool g(int n, double *x, bool new_x, int m, double *values, void *data) {
    values[0] = x[0] + x[1];
    return true;
}

static bool jacobian(int n, double *x, bool new_x, int m, int count, int *rows, int *columns,
                     double *values, void *data) {
    for (int k = 0; k < count; k++) {
        if (values) values[k] = 1;
        else rows[k] = 0, columns[k] = k;
    }
    return true;
}

static bool hessian(int n, double *x, bool new_x, double weight, int m, double *lambda,
                    bool new_lambda, int count, int *rows, int *columns, double *values,
                    void *data) {
    for (int k = 0; k < count; k++) {
        if (values) values[k] = 2 * weight;
        else rows[k] = columns[k] = k;
    }
    return true;
}

static bool stop(int mode, int iteration, double value, double primal, double dual, double mu,
                 double norm, double regularization, double dual_step, double step, int trials,
                 void *problem) {
    double x[2], row, lambda, lower[2], upper[2], residual[2], violation;
    assert(GetIpoptCurrentIterate(problem, false, 2, x, lower, upper, 1, &row, &lambda));
    assert(near(row, x[0] + x[1]));
    assert(GetIpoptCurrentViolations(problem, false, 2, NULL, NULL, NULL, NULL, residual, 1,
                                     &violation, NULL));
    assert(near(residual[0], 2 * x[0] + lambda - lower[0]) && near(violation, fmax(2 - row, 0)));
    return iteration < 1;
}

int main(void) {
    int major, minor, release;
    GetIpoptVersion(&major, &minor, &release);
    assert(major == IPOPT_VERSION_MAJOR && minor == IPOPT_VERSION_MINOR);
    assert(release == IPOPT_VERSION_RELEASE && IPOPT_VERSION[0] == '3');

    Eval_F_CB eval_f = f;
    Eval_G_CB eval_g = g;
    Eval_Grad_F_CB eval_grad_f = gradient;
    Eval_Jac_G_CB eval_jac_g = jacobian;
    Eval_H_CB eval_h = hessian;
    Intermediate_CB intermediate = stop;
    double x_L[] = {1.5, -1e19}, x_U[] = {1e19, 1e19}, g_L = 2, g_U = 1e19;
    IpoptProblem problem = CreateIpoptProblem(2, x_L, x_U, 1, &g_L, &g_U, 2, 2, 0, eval_f, eval_g,
                                              eval_grad_f, eval_jac_g, eval_h);
    assert(AddIpoptStrOption(problem, "mu_strategy", "adaptive"));
    assert(AddIpoptNumOption(problem, "tol", 1e-9) && !AddIpoptNumOption(problem, "no_such", 1));
    assert(OpenIpoptOutputFile(problem, "run.log", 5));
    assert(SetIpoptProblemScaling(problem, 1, NULL, NULL));

    double x[] = {4, 0}, row, value, lambda, lower[2], upper[2];
    assert(AddIpoptIntOption(problem, "max_iter", 0));
    assert(IpoptSolve(problem, x, NULL, NULL, NULL, NULL, NULL, NULL) == Maximum_Iterations_Exceeded);
    assert(AddIpoptIntOption(problem, "max_iter", 100));
    assert(SetIntermediateCallback(problem, intermediate));
    assert(IpoptSolve(problem, x, NULL, NULL, NULL, NULL, NULL, problem) == User_Requested_Stop);
    assert(SetIntermediateCallback(problem, NULL));
    enum ApplicationReturnStatus status = IpoptSolve(problem, x, &row, &value, &lambda, lower, upper, NULL);
    assert(status == Solve_Succeeded && near(x[0], 1.5) && near(x[1], 0.5) && near(value, 2.5));
    assert(near(row, 2) && near(lambda, -1) && near(lower[0], 2) && near(upper[0], 0));
    FreeIpoptProblem(problem);
    return 0;
}
