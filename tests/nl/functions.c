/* A library of imported functions, with the part of AMPL's interface that it needs. */
#include <math.h>
#include <stddef.h>
#include <string.h>

typedef struct Exports Exports;
typedef struct {
    int n, nr, *at;
    double *ra;
    const char **sa;
    double *derivs, *hes;
    char *dig;
    void *funcinfo;
    Exports *exports;
    void *unused[2];
    const char *message;
    void *memory;
} Arguments;
typedef double Function(Arguments *);
struct Exports {
    void *standard_error;
    void (*add)(const char *, Function *, int type, int count, void *, Exports *);
    long date;
    void *before_sprintf[2];
    int (*print)(char *, const char *, ...);
    void *before_memory[7];
    void *(*memory)(void *, size_t);
    void *before_random[42];
    void (*add_random)(const char *, Function *, Function *inverse, int type, int count, void *,
                       Exports *);
};

/* cube_times(u, v, w) = u³ v + w². */
static double cube_times(Arguments *list) {
    double u = list->ra[0], v = list->ra[1], w = list->ra[2];
    if (list->derivs) {
        double first[] = {3 * u * u * v, u * u * u, 2 * w};
        memcpy(list->derivs, first, sizeof first);
    }
    if (list->hes) {
        double second[] = {6 * u * v, 3 * u * u, 0, 0, 0, 2};
        memcpy(list->hes, second, sizeof second);
    }
    return u * u * u * v + w * w;
}

/* entropy(fluid, t) = k log t, with k the length of the fluid's name. */
static double entropy(Arguments *list) {
    double k = strlen(list->sa[-list->at[0] - 1]), t = list->ra[list->at[1]];
    if (t <= 0) {
        char *message = list->exports->memory(list->memory, 64);
        list->exports->print(message, "%g is below absolute zero", t);
        list->message = message;
        return 0;
    }
    if (list->derivs) list->derivs[0] = k / t;
    if (list->hes) list->hes[0] = -k / (t * t);
    return k * log(t);
}

void funcadd_ASL(Exports *exports) {
    exports->add_random("dice", cube_times, cube_times, 0, 3, NULL, exports);
    exports->add("cube_times", cube_times, 0, 3, NULL, exports);
    exports->add("entropy", entropy, 1, -3, NULL, exports);
}
