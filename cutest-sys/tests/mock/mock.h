/* A stand-in for CUTEst, for tests on machines without it. It has the same routines and the same
 * traps, but takes all its values from one call of the problem's elfun_. */
#ifndef MOCK_H
#define MOCK_H

/* Dense, for at most two variables and two constraints. */
struct values {
    int n, m;
    double start[2], x_lower[2], c_upper[2];
    unsigned char is_linear[2];
    const char *names;
    double f, gradient[2], c[2], jacobian[2][2];
    /* Of f, then of each constraint. */
    double hessians[3][2][2];
};

void elfun_(const double *x, struct values *values);

#endif
