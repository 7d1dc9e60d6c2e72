/* CUTEst's routines. With TRAMPOLINE they are a shared library that loads the problem's. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../../include/cutest_double.h"
#include "mock.h"

static struct values now;
static char path[257];
static int is_set_up;
static double calls[7];

#ifdef TRAMPOLINE
static void *problem;

void cutest_load_routines_(const char *name) { problem = dlopen(name, RTLD_LAZY); }
void cutest_unload_routines_(void) { dlclose(problem), problem = NULL; }
void group_(void) {}
void range_(void) {}

/* Trap: with nothing loaded, the values stay as they were. */
void elfun_(const double *x, struct values *values) {
    if (problem) ((void (*)(const double *, struct values *))dlsym(problem, "elfun_"))(x, values);
}
#endif

/* Trap: the tail of an earlier path stays in the buffer, and a missing file is created. */
void fortran_open_(const int *unit, const char *name, int *status) {
    memset(path, 'x', 256);
    memcpy(path, name, strnlen(name, 256));
    for (int i = 255; i >= 0 && path[i] == ' '; i--) path[i] = 0;
    FILE *file = fopen(path, "a");
    *status = !file;
    if (file) fclose(file);
}

void fortran_close_(const int *unit, int *status) { *status = 0; }

/* Trap: a file that ends too soon ends the process. */
void cutest_cdimen_(int *status, const int *unit, int *n, int *m) {
    char line[200];
    int lines = 0;
    FILE *file = fopen(path, "r");
    while (fgets(line, sizeof line, file)) lines++;
    fclose(file);
    if (lines < 30) exit(2);
    elfun_((double[2]){0}, &now);
    *n = now.n, *m = now.m, *status = 0;
}

void cutest_usetup_(int *status, const int *unit, const int *messages, const int *scratch, int *n,
                    double *x, double *x_lower, double *x_upper) {
    *status = is_set_up;
    is_set_up = 1;
    memset(calls, 0, sizeof calls);
    for (int i = 0; i < *n; i++) x[i] = now.start[i], x_lower[i] = now.x_lower[i], x_upper[i] = 1e20;
}

void cutest_cint_csetup_(int *status, const int *unit, const int *messages, const int *scratch,
                         int *n, int *m, double *x, double *x_lower, double *x_upper, double *y,
                         double *c_lower, double *c_upper, unsigned char *is_equality,
                         unsigned char *is_linear, const int *equality_order,
                         const int *linear_order, const int *variable_order) {
    cutest_usetup_(status, unit, messages, scratch, n, x, x_lower, x_upper);
    if (*messages || *equality_order || *linear_order || *variable_order) abort();
    for (int j = 0; j < *m; j++) {
        y[j] = c_lower[j] = 0, c_upper[j] = now.c_upper[j];
        is_equality[j] = c_upper[j] == 0, is_linear[j] = now.is_linear[j];
    }
}

void cutest_cterminate_(int *status) { *status = is_set_up = 0; }
void cutest_uterminate_(int *status) { cutest_cterminate_(status); }

void cutest_unames_(int *status, const int *n, char *name, char *variables, size_t a, size_t b) {
    memcpy(name, now.names, a);
    memcpy(variables, now.names + 10, b * *n);
}

void cutest_cnames_(int *status, const int *n, const int *m, char *name, char *variables,
                    char *constraints, size_t a, size_t b, size_t c) {
    cutest_unames_(status, n, name, variables, a, b);
    memcpy(constraints, now.names + 10 + 10 * *n, c * *m);
}

/* Traps: the first counts a dense gradient too, and none of them writes its status. */
void cutest_cdimsj_(int *status, int *count) { *count = now.n * now.m + now.n; }
void cutest_cdimsh_(int *status, int *count) { *count = now.n * (now.n + 1) / 2; }
void cutest_udimsh_(int *status, int *count) { cutest_cdimsh_(status, count); }

void cutest_cint_cofg_(int *status, const int *n, const double *x, double *f, double *gradient,
                       const unsigned char *wants_gradient) {
    elfun_(x, &now);
    *f = now.f, *status = 0, calls[0]++;
    if (*wants_gradient) memcpy(gradient, now.gradient, *n * sizeof(double)), calls[1]++;
}

/* Trap: it adds the constraints. */
void cutest_ufn_(int *status, const int *n, const double *x, double *f) {
    cutest_cint_cofg_(status, n, x, f, NULL, &(unsigned char){0});
    *f += now.c[0] + now.c[1];
}

void cutest_cfn_(int *status, const int *n, const int *m, const double *x, double *f, double *c) {
    cutest_cint_cofg_(status, n, x, f, NULL, &(unsigned char){0});
    memcpy(c, now.c, *m * sizeof(double));
}

void cutest_ugr_(int *status, const int *n, const double *x, double *gradient) {
    cutest_cint_cofg_(status, n, x, &(double){0}, gradient, &(unsigned char){1});
}

/* Trap: a row's entries are not sorted. */
void cutest_csjp_(int *status, int *count, const int *capacity, int *variables, int *constraints) {
    *count = now.n * now.m;
    *status = *count > *capacity ? 2 : 0;
    for (int k = 0; k < *count && !*status; k++)
        variables[k] = now.n - k % now.n, constraints[k] = 1 + k / now.n;
}

void cutest_cint_ccfsg_(int *status, const int *n, const int *m, const double *x, double *c,
                        int *count, const int *capacity, double *values, int *variables,
                        int *constraints, const unsigned char *wants_jacobian) {
    elfun_(x, &now);
    memcpy(c, now.c, *m * sizeof(double));
    if (!*wants_jacobian) return;
    cutest_csjp_(status, count, capacity, variables, constraints);
    for (int k = 0; k < *count; k++) values[k] = now.jacobian[constraints[k] - 1][variables[k] - 1];
}

void cutest_cshp_(int *status, const int *n, int *count, const int *capacity, int *rows, int *columns) {
    *count = 0;
    for (int i = 1; i <= *n; i++)
        for (int j = i; j <= *n; j++) rows[*count] = i, columns[(*count)++] = j;
}

void cutest_ushp_(int *status, const int *n, int *count, const int *capacity, int *rows, int *columns) {
    cutest_cshp_(status, n, count, capacity, rows, columns);
}

/* Trap: without constraints the objective's weight is ignored. */
static double hessian_entry(double weight, const double *y, int i, int j) {
    double sum = (now.m ? weight : 1) * now.hessians[0][i][j];
    for (int k = 0; k < now.m; k++) sum += y[k] * now.hessians[1 + k][i][j];
    return sum;
}

/* Trap: the order is not the pattern's. */
void cutest_cshj_(int *status, const int *n, const int *m, const double *x, const double *weight,
                  const double *y, int *count, const int *capacity, double *values, int *rows,
                  int *columns) {
    elfun_(x, &now);
    *count = 0, calls[2]++;
    for (int j = *n; j >= 1; j--)
        for (int i = 1; i <= j; i++) {
            values[*count] = hessian_entry(*weight, y, i - 1, j - 1);
            rows[*count] = i, columns[(*count)++] = j;
        }
}

/* Trap: the order is the pattern's, and so not that of cshj. */
void cutest_csh_(int *status, const int *n, const int *m, const double *x, const double *y,
                 int *count, const int *capacity, double *values, int *rows, int *columns) {
    elfun_(x, &now);
    cutest_cshp_(status, n, count, capacity, rows, columns);
    calls[2]++;
    for (int k = 0; k < *count; k++) values[k] = hessian_entry(1, y, rows[k] - 1, columns[k] - 1);
}

void cutest_ush_(int *status, const int *n, const double *x, int *count, const int *capacity,
                 double *values, int *rows, int *columns) {
    cutest_cshj_(status, n, NULL, x, &(double){1}, NULL, count, capacity, values, rows, columns);
}

void cutest_cint_chprod_(int *status, const int *n, const int *m, const unsigned char *has_hessian,
                         const double *x, const double *y, const double *vector, double *product) {
    if (!*has_hessian) elfun_(x, &now);
    calls[3]++;
    for (int i = 0; i < *n; i++) {
        product[i] = 0;
        for (int j = 0; j < *n; j++) product[i] += hessian_entry(1, y, i, j) * vector[j];
    }
}

void cutest_cint_uhprod_(int *status, const int *n, const unsigned char *has_hessian,
                         const double *x, const double *vector, double *product) {
    cutest_cint_chprod_(status, n, NULL, has_hessian, x, NULL, vector, product);
}

void cutest_creport_(int *status, double *counts, double *times) {
    memcpy(counts, calls, sizeof calls);
    memset(times, 0, 4 * sizeof(double));
}

void cutest_ureport_(int *status, double *counts, double *times) {
    memcpy(counts, calls, 4 * sizeof(double));
    memset(times, 0, 4 * sizeof(double));
}
