/* A week of RK4 and its Jacobian, as the external CasADi function `linear_week`.
 * peer_code.py puts the scenario's constants before this file.
 *
 * A `dual` is a vector of a value and its derivatives in seven directions. */
#include <math.h>
#include <string.h>

typedef double dual __attribute__((vector_size(64)));
enum { DIRECTIONS = 7, NZ = NU + NX };
static const dual ONE = {1};

#ifdef GENERATED
typedef int Generated(const double **, double **, long long *, double *, int);

/* The chain rule on a generated function's values and sparse Jacobian. */
static inline __attribute__((always_inline)) void
chain(Generated function, int size, int nonzeros, const int *rows, const int *columns,
      const dual *restrict x, const dual *restrict u, dual *restrict out) {
    double point[NZ], values[size], slopes[nonzeros], *results[] = {values, slopes};
    const double *arguments[] = {point};
    for (int j = 0; j < NZ; j++) point[j] = (j < NU ? u[j] : x[j - NU])[0];
    function(arguments, results, 0, 0, 0);
#pragma GCC unroll 1000
    for (int i = 0; i < size; i++) out[i] = (dual){0};
#pragma GCC unroll 1000
    for (int k = 0; k < nonzeros; k++) {
        int j = columns[k];
        out[rows[k]] += slopes[k] * (j < NU ? u[j] : x[j - NU]);
    }
#pragma GCC unroll 1000
    for (int i = 0; i < size; i++) out[i] = (1 - ONE) * out[i] + ONE * values[i];
}

static void slope(const dual *restrict x, const dual *restrict u, dual *restrict out) {
    enum { NONZEROS = sizeof SLOPE_ROWS / sizeof(int) };
    chain(linear_slope, NX, NONZEROS, SLOPE_ROWS, SLOPE_COLUMNS, x, u, out);
}

static void loads(const dual *restrict x, const dual *restrict u, dual *restrict out) {
    enum { NONZEROS = sizeof LOADS_ROWS / sizeof(int) };
    chain(linear_loads, 2, NONZEROS, LOADS_ROWS, LOADS_COLUMNS, x, u, out);
}
#else
enum { S = 0, E = G, IS = 2 * G, IM = 3 * G, IA = 4 * G, TS = 5 * G, TO = 6 * G, RU = 7 * G };
enum { P = 8 * G, H };

static inline dual times(dual a, dual b) { return a[0] * b + b[0] * (1 - ONE) * a; }

static inline void slope(const dual *restrict x, const dual *restrict u, dual *restrict out) {
    dual infectious[G], isolated = {0};
    for (int j = 0; j < G; j++)
        infectious[j] = x[IS + j] + x[IM + j] + x[IA + j] + x[TS + j] + x[TO + j];
    for (int i = 0; i < G; i++) {
        dual force = {0}, theta = THETA_UNIT * u[NU - G + i], onsets = GAMMA * x[E + i];
        for (int j = 0; j < G; j++)
            force += BETA[G * i + j] * times(u[FACTOR[G * i + j]], infectious[j]);
        dual infections = times(x[S + i], force), severe = times(theta, x[IS + i]);
        dual mild = times(theta, x[IM + i]), silent = times(theta, x[IA + i]);
        out[S + i] = -infections;
        out[E + i] = infections - onsets;
        out[IS + i] = PI[i] * onsets - ETA_S * x[IS + i] - severe;
        out[IM + i] = PI[G + i] * onsets - ETA_M * x[IM + i] - mild;
        out[IA + i] = PI[2 * G + i] * onsets - ETA_A * x[IA + i] - silent;
        out[TS + i] = severe - TAU_S * x[TS + i];
        out[TO + i] = mild + silent - TAU_O * x[TO + i];
        out[RU + i] = ETA_A * x[IA + i];
        isolated += ETA_S * x[IS + i] + TAU_S * x[TS + i];
    }
    out[P] = isolated - RHO * x[P];
    out[H] = RHO * x[P] - SIGMA * x[H];
}

static inline void loads(const dual *x, const dual *u, dual *out) {
    dual tests = {0};
    for (int i = 0; i < G; i++) {
        dual undetected = x[S + i] + x[E + i] + x[IS + i] + x[IM + i] + x[IA + i] + x[RU + i];
        tests += THETA_UNIT * times(u[NU - G + i], undetected);
        tests += ETA_S * x[IS + i] + ETA_M * x[IM + i];
    }
    out[0] = PER_BED * x[H];
    out[1] = PER_TEST * tests;
}
#endif

/* Zero at the cap, with a slope of one there. The offset of 3 leaves the tests almost linear. */
static dual limit(dual load, double offset) {
    dual out = load * ((1 + offset) / (load[0] + offset));
    out[0] = (1 + offset) * log((load[0] + offset) / (1 + offset));
    return out;
}

/* The next state and then the limits, differentiated by seven of (controls, state) from `first`. */
static void week(const double *state, const double *controls, int first, dual *out) {
    dual z[NZ], k[NX], sum[NX], trial[NX], usage[2], *u = z, *x = z + NU, *limits = out + NX;
    for (int i = 0; i < NZ; i++) z[i] = ONE * (i < NU ? controls[i] : state[i - NU]);
    for (int i = 0; i < DIRECTIONS && first + i < NZ; i++) z[first + i][1 + i] = 1;
    for (int i = 0; i < NX; i++) x[i] *= UNITS[i];
    loads(x, u, usage);
    *limits++ = limit(usage[1], 3);
    for (int day = 0; day < 7; day++) {
        slope(x, u, sum);
        for (int i = 0; i < NX; i++) trial[i] = x[i] + 0.5 * sum[i];
        slope(trial, u, k);
        for (int i = 0; i < NX; i++) trial[i] = x[i] + 0.5 * k[i], sum[i] += 2 * k[i];
        slope(trial, u, k);
        for (int i = 0; i < NX; i++) trial[i] = x[i] + k[i], sum[i] += 2 * k[i];
        slope(trial, u, k);
        for (int i = 0; i < NX; i++) x[i] += (sum[i] + k[i]) * (1.0 / 6);
        loads(x, u, usage);
        *limits++ = limit(usage[0], 1e-6);
        *limits++ = limit(usage[1], 3);
    }
    for (int i = 0; i < NX; i++) out[i] = x[i] * (1 / UNITS[i]);
}

void next_state(double *state, const double *controls) {
    dual out[NX + LOADS];
    week(state, controls, NZ, out);
    for (int i = 0; i < NX; i++) state[i] = out[i][0];
}

/* (state, controls) -> the next state, the limits, and the transposed Jacobian of each.
 * acados asks for a week's dynamics and limits in turn, so the last answer is kept. */
int linear_week(const double **in, double **out, long long *iw, double *w, int memory) {
    static double state[NX], controls[NU], values[NX + LOADS], slopes[NX + LOADS][NZ];
    if (memcmp(state, in[0], sizeof state) || memcmp(controls, in[1], sizeof controls)) {
        memcpy(state, in[0], sizeof state);
        memcpy(controls, in[1], sizeof controls);
        for (int first = 0; first < NZ; first += DIRECTIONS) {
            dual tile[NX + LOADS];
            week(state, controls, first, tile);
            for (int row = 0; row < NX + LOADS; row++) {
                values[row] = tile[row][0];
                for (int i = 0; i < DIRECTIONS && first + i < NZ; i++)
                    slopes[row][first + i] = tile[row][1 + i];
            }
        }
    }
    if (out[0]) memcpy(out[0], values, NX * sizeof(double));
    if (out[1]) memcpy(out[1], values + NX, LOADS * sizeof(double));
    if (out[2]) memcpy(out[2], slopes, NX * sizeof *slopes);
    if (out[3]) memcpy(out[3], slopes + NX, LOADS * sizeof *slopes);
    return 0;
}

/* Rows, columns, and 1 for dense. */
static const long long SHAPES[][3] = {{NX, 1, 1},    {NU, 1, 1},  {NX, 1, 1},
                                      {LOADS, 1, 1}, {NZ, NX, 1}, {NZ, LOADS, 1}};
long long linear_week_n_in(void) { return 2; }
long long linear_week_n_out(void) { return 4; }
const long long *linear_week_sparsity_in(long long i) { return SHAPES[i]; }
const long long *linear_week_sparsity_out(long long i) { return SHAPES[2 + i]; }
