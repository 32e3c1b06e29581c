#include "solve/iterative/padding.h"

#include "solve/iterative/eigen.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

enum { SAMPLES = 600 };

static fep3m_code condense(Condensed *element, const Basis *basis, Status *status) {
    const int inner = basis->order - 1;
    double mode[MAX_NODES * MAX_NODES];
    *element = (Condensed){.poles = inner, .mass = {1, 0}};
    for (int i = 0; i < inner; i++)
        for (int j = 0; j < inner; j++)
            mode[i * inner + j] = basis->stiffness[i + 1][j + 1];
    TRY(eigen_modes(inner, basis->mass + 1, mode, element->pole, status));
    for (int i = 0; i <= basis->order; i++)
        element->mass[1] += basis->mass[i] * pow(1 - 2 * basis->node[i], 2);
    for (int k = 0; k < inner; k++)
        for (int odd = 0; odd < 2; odd++) {
            double overlap = 0;
            for (int i = 1; i <= inner; i++)
                overlap +=
                    mode[k * inner + i - 1] * basis->mass[i] * (1 - odd * 2 * basis->node[i]);
            element->residue[odd][k] = overlap * overlap;
        }
    return FEP3M_OK;
}

/* Several times faster than C's division, which guards against overflows that cannot occur here. */
static double complex reciprocal(double complex z) {
    return conj(z) / (creal(z) * creal(z) + cimag(z) * cimag(z));
}

/* The square roots of an element's even and odd admittances. */
static void element_roots(const Condensed *element, double complex lambda, double complex root[2]) {
    double complex mass[2] = {element->mass[0], element->mass[1]};
    for (int k = 0; k < element->poles; k++) {
        const double complex ratio = lambda * reciprocal(element->pole[k] + lambda);
        for (int odd = 0; odd < 2; odd++)
            mass[odd] -= element->residue[odd][k] * ratio;
    }
    for (int odd = 0; odd < 2; odd++)
        root[odd] = csqrt(2 * odd + lambda * mass[odd] / 2);
}

double complex infinite_admittance(const Padding *padding, double complex lambda) {
    double complex root[2];
    element_roots(&padding->element, lambda, root);
    return root[0] * root[1];
}

double complex row_admittance(const Padding *padding, int elements, double complex beyond,
                              double complex lambda) {
    double complex root[2];
    element_roots(&padding->element, lambda, root);
    const double complex infinite = root[0] * root[1];
    const double complex damping = ctanh(2.0 * elements * catanh(root[0] / root[1]));
    return infinite * (beyond + infinite * damping) / (infinite + beyond * damping);
}

double complex padding_admittance(const Padding *padding, double complex lambda) {
    const Chain *chain = &padding->chain;
    double complex admittance = lambda * chain->mass[chain->links];
    for (int j = chain->links - 1; j >= 0; j--)
        admittance =
            lambda * chain->mass[j] + admittance * reciprocal(1 + chain->length[j] * admittance);
    return admittance;
}

/* The last two convergents of Thiele's continued fraction for f / lambda, newest first, as
 * polynomials in lambda. Their coefficients cancel by a few digits, hence the long doubles. */
typedef struct {
    long double numerator[2][MAX_PADDING + 2], denominator[2][MAX_PADDING + 2];
} Fraction;

typedef struct {
    long double tail; /* the value here of the fraction's missing tail */
    double lambda, admittance, weight;
    bool used;
} Sample;

static void advance(long double polynomial[2][MAX_PADDING + 2], long double term, double root) {
    for (int k = MAX_PADDING + 1; k >= 0; k--) {
        const long double shifted = (k ? polynomial[1][k - 1] : 0) - root * polynomial[1][k];
        polynomial[1][k] = polynomial[0][k];
        polynomial[0][k] = term * polynomial[0][k] + shifted;
    }
}

/* Makes the fraction exact at one more sample. `last` is the one before, if any. */
static void interpolate(Fraction *fraction, Sample *samples, Sample *next, const Sample *last) {
    if (last) {
        advance(fraction->numerator, next->tail, last->lambda);
        advance(fraction->denominator, next->tail, last->lambda);
    } else {
        *fraction = (Fraction){.numerator = {{next->tail}, {1}}, .denominator = {{1}, {0}}};
    }
    next->used = true;
    for (Sample *s = samples; s < samples + SAMPLES; s++)
        if (!s->used)
            s->tail = ((long double)s->lambda - next->lambda) / (s->tail - next->tail);
}

static double sample_error(const Sample *sample, double admittance) {
    return sample->weight * fabs(admittance - sample->admittance) /
           (fabs(admittance) + sample->admittance);
}

static Sample *worst_sample(const Fraction *fraction, Sample *samples, int degree) {
    Sample *worst = samples;
    double largest = -1;
    for (Sample *s = samples; s < samples + SAMPLES; s++) {
        long double numerator = 0, denominator = 0;
        for (int k = degree; k >= 0; k--) {
            numerator = numerator * s->lambda + fraction->numerator[0][k];
            denominator = denominator * s->lambda + fraction->denominator[0][k];
        }
        const double error = sample_error(s, (double)(s->lambda * numerator / denominator));
        if (!s->used && error > largest) {
            largest = error;
            worst = s;
        }
    }
    return worst;
}

/* Euclid's algorithm. Its quotients are positive until rounding takes over. */
static bool to_chain(Fraction fraction, int links, Chain *chain) {
    long double *numerator = fraction.numerator[0], *denominator = fraction.denominator[0];
    bool positive = true;
    chain->links = links;
    for (int j = 0, degree = links; j <= links; j++, degree--) {
        const long double mass = numerator[degree] / denominator[degree];
        chain->mass[j] = (double)mass;
        positive = positive && mass > 0;
        if (degree == 0)
            break;
        for (int k = 0; k < degree; k++)
            numerator[k] -= mass * denominator[k];
        const long double length = denominator[degree] / numerator[degree - 1];
        chain->length[j] = (double)length;
        positive = positive && length > 0;
        for (int k = 1; k < degree; k++)
            denominator[k] -= length * numerator[k - 1];
    }
    return positive;
}

static bool meets_tolerance(const Padding *padding, const Sample *samples, double tolerance) {
    for (const Sample *s = samples; s < samples + SAMPLES; s++)
        if (!(sample_error(s, creal(padding_admittance(padding, s->lambda))) <= tolerance))
            return false;
    return true;
}

static void take_samples(const Padding *padding, const PaddingGoal *goal, Sample *samples) {
    const int power = goal->open_axes;
    const double lowest = goal->low * (power > 1 ? pow(goal->tolerance, 1.0 / power) : 1);
    for (int i = 0; i < SAMPLES; i++) {
        const double wave = lowest * pow(goal->high / lowest, i / (SAMPLES - 1.0));
        const double lambda = wave * wave, admittance = creal(infinite_admittance(padding, lambda));
        samples[i] = (Sample){.lambda = lambda,
                              .admittance = admittance,
                              .weight = fmin(1, pow(wave / goal->low, power)),
                              .tail = (long double)admittance / lambda};
    }
}

/* Each step interpolates where the error is largest; every other one adds a link. */
fep3m_code padding_fit(Padding *padding, const Basis *basis, const PaddingGoal *goal,
                       Status *status) {
    TRY(condense(&padding->element, basis, status));
    Sample samples[SAMPLES], *last = samples + SAMPLES - 1;
    Fraction fraction;
    take_samples(padding, goal, samples);
    interpolate(&fraction, samples, last, NULL);
    for (int links = 1; links <= MAX_PADDING; links++) {
        for (int step = 0; step < 2; step++) {
            Sample *next = worst_sample(&fraction, samples, links);
            interpolate(&fraction, samples, next, last);
            last = next;
        }
        if (to_chain(fraction, links, &padding->chain) &&
            meets_tolerance(padding, samples, goal->tolerance))
            return FEP3M_OK;
    }
    return FAIL(status, FEP3M_ERROR_ACCURACY,
                "the iterative solvers cannot represent an open end to %.3g on this mesh: ask for "
                "less accuracy, or use the direct solver",
                goal->tolerance);
}
