/* The routines of CUTEst that this crate binds: double precision, 32-bit integers.
 *
 * They are Fortran, so every argument is a pointer and every index starts at 1. A `cint` routine
 * takes its logicals as one byte each. A status of 0 is success.
 */
#ifndef CUTEST_DOUBLE_H
#define CUTEST_DOUBLE_H

#include <stddef.h>

/* Fortran units. `path` is 256 bytes, padded with blanks, then a NUL. */
void fortran_open_(const int *unit, const char *path, int *status);
void fortran_close_(const int *unit, int *status);

/* Shared builds only: forward elfun_, group_ and range_ to a problem's library. */
void cutest_load_routines_(const char *path);
void cutest_unload_routines_(void);

/* Any problem. */
void cutest_cdimen_(int *status, const int *unit, int *n, int *m);

/* Problems with constraints. */
void cutest_cint_csetup_(int *status, const int *unit, const int *message_unit,
                         const int *scratch_unit, int *n, int *m, double *x, double *x_lower,
                         double *x_upper, double *y, double *c_lower, double *c_upper,
                         unsigned char *is_equality, unsigned char *is_linear,
                         const int *equality_order, const int *linear_order,
                         const int *variable_order);
void cutest_cdimsj_(int *status, int *count);
void cutest_cdimsh_(int *status, int *count);
/* Names are 10 bytes each, padded with blanks. The last arguments are Fortran's hidden lengths. */
void cutest_cnames_(int *status, const int *n, const int *m, char *problem, char *variables,
                    char *constraints, size_t problem_length, size_t variable_length,
                    size_t constraint_length);
void cutest_cfn_(int *status, const int *n, const int *m, const double *x, double *f, double *c);
void cutest_cint_cofg_(int *status, const int *n, const double *x, double *f, double *gradient,
                       const unsigned char *wants_gradient);
void cutest_csjp_(int *status, int *count, const int *capacity, int *variables, int *constraints);
void cutest_cint_ccfsg_(int *status, const int *n, const int *m, const double *x, double *c,
                        int *count, const int *capacity, double *values, int *variables,
                        int *constraints, const unsigned char *wants_jacobian);
void cutest_cshp_(int *status, const int *n, int *count, const int *capacity, int *rows,
                  int *columns);
void cutest_csh_(int *status, const int *n, const int *m, const double *x, const double *y,
                 int *count, const int *capacity, double *values, int *rows, int *columns);
void cutest_cshj_(int *status, const int *n, const int *m, const double *x,
                  const double *objective_weight, const double *y, int *count,
                  const int *capacity, double *values, int *rows, int *columns);
void cutest_cint_chprod_(int *status, const int *n, const int *m,
                         const unsigned char *has_hessian, const double *x, const double *y,
                         const double *vector, double *product);
/* Writes 7 counts and 4 times. */
void cutest_creport_(int *status, double *calls, double *times);
void cutest_cterminate_(int *status);

/* Problems without constraints. On any other, these give wrong values. */
void cutest_usetup_(int *status, const int *unit, const int *message_unit,
                    const int *scratch_unit, int *n, double *x, double *x_lower, double *x_upper);
void cutest_udimsh_(int *status, int *count);
void cutest_unames_(int *status, const int *n, char *problem, char *variables,
                    size_t problem_length, size_t variable_length);
void cutest_ufn_(int *status, const int *n, const double *x, double *f);
void cutest_ugr_(int *status, const int *n, const double *x, double *gradient);
void cutest_ushp_(int *status, const int *n, int *count, const int *capacity, int *rows,
                  int *columns);
void cutest_ush_(int *status, const int *n, const double *x, int *count, const int *capacity,
                 double *values, int *rows, int *columns);
void cutest_cint_uhprod_(int *status, const int *n, const unsigned char *has_hessian,
                         const double *x, const double *vector, double *product);
/* Writes 4 counts and 4 times. */
void cutest_ureport_(int *status, double *calls, double *times);
void cutest_uterminate_(int *status);

#endif
