// The MGDE paper's method on natively compiled GSL: the baseline, and the judge's bug counter.
// probe.py rewrites each operation that can be ill conditioned (a "site") into a call of probe_op.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>

// probe.py mirrors these definitions.
enum operation { ADD, SUB, SIN, COS, TAN, ASIN, ACOS, SINH, COSH, EXP, LOG, LOG10, POW };
enum shape { REAL, REAL_MODE, REAL_REAL, INT_REAL };
enum { MAX_SITES = 1 << 16 };
typedef struct {
    double val, err;
} result;
typedef struct {
    void (*code)(void);
    enum shape shape;
    double low[2], high[2];
} target;

// The paper's parameters.
enum { NEWTON_STEPS = 20, INTERVALS = 32 };
static const double DANGEROUS_CONDITION = 1e5;
static const double BUG_CHANGE = 1e-10;
static const double KEPT_CHANGE = 1e-3;
static const double ADMITTED_ERROR = 1e-6;
static const double SMALL_RESIDUAL = 1e-15;
static const double SMALL_SLOPE = 1e-10;
static const double SMALL_STEP = 1e-10;
static const double EDGES[(INTERVALS / 2) + 1] = {
    0, 1e-100, .25, .5, 1, 2, 4, 8, 16, 32, 1e5, 1e8, 1e11, 1e14, 1e17, 1e20, 1.797e308,
};

// What probe_op does during the current run, and what it saw.
enum { NO_SITE = -1, EVERY_SITE = -2 };
static int watched = NO_SITE;
static int perturbed = NO_SITE;
static enum listing { NOTHING, SITES, CONDITIONS } listing;
static double residual;
static int *seen;
static int seen_count;
static bool was_seen[MAX_SITES];
static double worst_condition[MAX_SITES];

static double apply(enum operation op, double a, double b)
{
    switch (op) {
    case ADD: return a + b;
    case SUB: return a - b;
    case SIN: return sin(a);
    case COS: return cos(a);
    case TAN: return tan(a);
    case ASIN: return asin(a);
    case ACOS: return acos(a);
    case SINH: return sinh(a);
    case COSH: return cosh(a);
    case EXP: return exp(a);
    case LOG: return log(a);
    case LOG10: return log10(a);
    default: return pow(a, b);
    }
}

static double condition(enum operation op, double a, double b, double value)
{
    switch (op) {
    case ADD: case SUB: return a == 0 || b == 0 ? 1 : (fabs(a) + fabs(b)) / fabs(value);
    case SIN: return fabs(a / tan(a));
    case COS: return fabs(a * tan(a));
    case TAN: return fabs(a / (sin(a) * cos(a)));
    case ASIN: case ACOS: return fabs(a / (sqrt(1 - (a * a)) * value));
    case SINH: case COSH: case EXP: return fabs(a);
    case LOG: case LOG10: return fabs(1 / log(a));
    default: return fabs(b) + fabs(b * log(fabs(a)));
    }
}

// Zero where the operation's condition number blows up.
static double equation(enum operation op, double value)
{
    switch (op) {
    case ASIN: return fabs(value) - M_PI_2;
    case SINH: case COSH: case EXP: case POW: return 1 / value;
    default: return value;
    }
}

double probe_op(int site, enum operation op, double a, double b)
{
    double value = apply(op, a, b);
    if (site == watched)
        residual = equation(op, value);
    if (listing != NOTHING) {
        if (!was_seen[site]) {
            was_seen[site] = true;
            seen[seen_count++] = site;
            worst_condition[site] = 0;
        }
        if (listing == CONDITIONS)
            worst_condition[site] = fmax(worst_condition[site], condition(op, a, b, value));
    }
    if ((perturbed == EVERY_SITE || perturbed == site) && condition(op, a, b, value) > DANGEROUS_CONDITION)
        return apply(op, nextafter(a, 0), b);
    return value;
}

// Runs the function once and returns GSL's status.
int probe_call(const target *t, const double *x, result *out)
{
    switch (t->shape) {
    case REAL: return ((int (*)(double, result *))t->code)(x[0], out);
    case REAL_MODE: return ((int (*)(double, unsigned, result *))t->code)(x[0], 0, out);
    case REAL_REAL: return ((int (*)(double, double, result *))t->code)(x[0], x[1], out);
    default: return ((int (*)(int, double, result *))t->code)((int)x[0], x[1], out);
    }
}

// Writes the sites that a run reaches and returns how many.
static int list_sites(const target *t, const double *x, enum listing detail, int *sites, result *out)
{
    listing = detail;
    seen = sites;
    seen_count = 0;
    probe_call(t, x, out);
    listing = NOTHING;
    for (int i = 0; i < seen_count; i++)
        was_seen[sites[i]] = false;
    return seen_count;
}

static double change_under(const target *t, const double *x, int site, double value)
{
    result out;
    perturbed = site;
    probe_call(t, x, &out);
    perturbed = NO_SITE;
    return fabs(out.val - value) / fabs(value);
}

// Writes the sites that the paper counts as bugs at x, and returns how many: those with a dangerous condition
// number that, perturbed alone, move the result.
int probe_bugs(const target *t, const double *x, int *sites)
{
    result out;
    int count = list_sites(t, x, CONDITIONS, sites, &out);
    int bugs = 0;
    for (int i = 0; i < count; i++)
        if (worst_condition[sites[i]] > DANGEROUS_CONDITION && change_under(t, x, sites[i], out.val) > BUG_CHANGE)
            sites[bugs++] = sites[i];
    return bugs;
}

static double residual_at(const target *t, int site, const double *x)
{
    result out;
    watched = site;
    residual = NAN;
    probe_call(t, x, &out);
    watched = NO_SITE;
    return residual;
}

static bool takes_two(const target *t)
{
    return t->shape == REAL_REAL || t->shape == INT_REAL;
}

static double central_difference(const target *t, int site, const double *x, int axis)
{
    double h = fmax(fabs(x[axis]) * 1e-12, 1e-7 * fmin(1, fabs(x[axis])));
    double up[2] = {x[0], x[1]};
    double down[2] = {x[0], x[1]};
    up[axis] += h;
    down[axis] -= h;
    return (residual_at(t, site, up) - residual_at(t, site, down)) / (2 * h);
}

// Newton-Raphson; with two unknowns, the step of least norm. False if it leaves the ranges or the finite numbers.
static bool newton(const target *t, int site, double *x)
{
    int first = t->shape == INT_REAL ? 1 : 0;
    int last = takes_two(t) ? 1 : 0;
    for (int step = 0; step < NEWTON_STEPS; step++) {
        double f = residual_at(t, site, x);
        if (!isfinite(f))
            return false;
        if (fabs(f) < SMALL_RESIDUAL)
            return true;
        double slope[2] = {0, 0};
        double norm_squared = 0;
        for (int i = first; i <= last; i++) {
            slope[i] = central_difference(t, site, x, i);
            norm_squared += slope[i] * slope[i];
        }
        if (!isfinite(norm_squared))
            return false;
        if (sqrt(norm_squared) < SMALL_SLOPE)
            return true;
        for (int i = first; i <= last; i++) {
            x[i] -= f * slope[i] / norm_squared;
            if (!(t->low[i] <= x[i] && x[i] <= t->high[i]))
                return false;
        }
        if (fabs(f) / sqrt(norm_squared) < SMALL_STEP)
            return true;
    }
    return true;
}

// Knuth's linear congruential generator, so that a seed means the same everywhere.
static double uniform(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 11U) * 0x1p-53;
}

// Draws x[axis] from one of the paper's intervals. False if that lies outside the argument's range.
static bool draw(const target *t, int axis, int interval, uint64_t *state, double *x)
{
    int edge = interval % (INTERVALS / 2);
    bool negative = interval >= INTERVALS / 2;
    double low = fmax(t->low[axis], negative ? -EDGES[edge + 1] : EDGES[edge]);
    double high = fmin(t->high[axis], negative ? -EDGES[edge] : EDGES[edge + 1]);
    x[axis] = low + (high - low) * uniform(state);
    if (t->shape == INT_REAL && axis == 0)
        x[0] = round(x[0]);
    return low < high;
}

static bool passes_filter(const target *t, const double *x)
{
    result out;
    return probe_call(t, x, &out) == 0 && out.err < ADMITTED_ERROR &&
           change_under(t, x, EVERY_SITE, out.val) > KEPT_CHANGE;
}

// The paper's three steps. Writes the inputs that it keeps, up to room, and returns how many.
int probe_search(const target *t, uint64_t seed, double (*found)[2], int room)
{
    static int sites[MAX_SITES];
    uint64_t state = (seed * 0x9E3779B97F4A7C15U) + 1;
    int cells = takes_two(t) ? INTERVALS * INTERVALS : INTERVALS;
    int kept = 0;
    for (int cell = 0; cell < cells; cell++) {
        double start[2] = {0, 0};
        if (!draw(t, 0, cell % INTERVALS, &state, start))
            continue;
        if (takes_two(t) && !draw(t, 1, cell / INTERVALS, &state, start))
            continue;
        result out;
        int count = list_sites(t, start, SITES, sites, &out);
        for (int i = 0; i < count && kept < room; i++) {
            double *x = found[kept];
            x[0] = start[0];
            x[1] = start[1];
            if (newton(t, sites[i], x) && passes_filter(t, x))
                kept++;
        }
    }
    return kept;
}
