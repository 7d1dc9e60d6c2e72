/* PAIR.SIF, or BOWL.SIF if SHIFT is defined. $MOCK_FAULT makes it misbehave. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mock.h"

void group_(void) {}
void range_(void) {}

#ifdef SHIFT

static void misbehave(const char *fault) {
    if (!strcmp(fault, "stop")) exit(0);
    if (!strcmp(fault, "crash")) raise(SIGKILL);
    if (!strcmp(fault, "hang")) sleep(60);
    if (!strcmp(fault, "print")) puts("a line from Fortran"), fflush(stdout);
    if (!strcmp(fault, "grow")) {
        size_t size = (size_t)200 << 20;
        volatile char *block = malloc(size);
        for (size_t i = 0; i < size; i += 4096) block[i] = 1;
        sleep(60);
    }
}

void elfun_(const double *x, struct values *values) {
    double t = x[0] - SHIFT;
    /* The set-up calls at 0. */
    if (x[0] != 0 && getenv("MOCK_FAULT")) misbehave(getenv("MOCK_FAULT"));
    *values = (struct values){
        .n = 1, .start = {5}, .x_lower = {-1e20}, .names = "BOWL      X         ",
        .f = t * t * t * t, .gradient = {4 * t * t * t}, .hessians = {{{12 * t * t}}},
    };
}

#else

void elfun_(const double *x, struct values *values) {
    *values = (struct values){
        .n = 2, .m = 2, .start = {3, 5}, .c_upper = {1e20, 0}, .is_linear = {0, 1},
        .names = "PAIR      X         Y         PRODUCT   BALANCE   ",
        .f = x[0] * x[0] + x[1] * x[1], .gradient = {2 * x[0], 2 * x[1]},
        .c = {x[0] * x[1] - 4, x[0] - x[1]}, .jacobian = {{x[1], x[0]}, {1, -1}},
        .hessians = {{{2, 0}, {0, 2}}, {{0, 1}, {1, 0}}},
    };
}

#endif
