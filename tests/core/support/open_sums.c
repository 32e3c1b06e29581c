#include "open_sums.h"

#include <gsl/gsl_sf_zeta.h>
#include <math.h>

/* A unit charge's potential and field, in axes that put the periodic ones first. */
typedef struct {
    double potential, field[3];
} Kernel;

static void add_screened(Kernel *kernel, double x, double y, double z, double alpha) {
    const double r = sqrt(x * x + y * y + z * z);
    if (r == 0) {
        kernel->potential -= M_2_SQRTPI * alpha;
        return;
    }
    const double potential = erfc(alpha * r) / r;
    const double radial = (potential + M_2_SQRTPI * alpha * exp(-alpha * alpha * r * r)) / (r * r);
    kernel->potential += potential;
    kernel->field[0] += radial * x;
    kernel->field[1] += radial * y;
    kernel->field[2] += radial * z;
}

/* Images out to a distance, and beyond it the quadrupole and hexadecapole terms of their sum. */
static Kernel wire_kernel(const double gap[3], double period) {
    Kernel kernel = {0};
    const double x = remainder(gap[0], period), rho2 = gap[1] * gap[1] + gap[2] * gap[2];
    const int laps = 30 + (int)(60 * sqrt(rho2) / period);
    for (int n = -laps; n <= laps; n++) {
        add_screened(&kernel, x + n * period, gap[1], gap[2], 0);
        kernel.potential -= n ? 1 / fabs(n * period) : 0;
    }
    const double second = 2 * gsl_sf_hzeta(3, laps + 1) / pow(period, 3);
    const double fourth = 2 * gsl_sf_hzeta(5, laps + 1) / pow(period, 5);
    kernel.potential +=
        second * (x * x - rho2 / 2) + fourth * (pow(x, 4) - 3 * x * x * rho2 + 0.375 * rho2 * rho2);
    kernel.field[0] -= second * 2 * x + fourth * (4 * pow(x, 3) - 6 * x * rho2);
    for (int a = 1; a < 3; a++)
        kernel.field[a] += gap[a] * (second + fourth * (6 * x * x - 1.5 * rho2));
    return kernel;
}

/* Parry's sum. */
static Kernel slab_kernel(const double gap[3], const double period[2]) {
    Kernel kernel = {0};
    const double area = period[0] * period[1], alpha = sqrt(M_PI / area), z = gap[2];
    const int laps = (int)ceil(3.2 * sqrt(fmax(period[0] / period[1], period[1] / period[0])));
    const double x = remainder(gap[0], period[0]), y = remainder(gap[1], period[1]);
    kernel.potential -=
        2 * M_PI / area * (z * erf(alpha * z) + exp(-alpha * alpha * z * z) / (alpha * sqrt(M_PI)));
    kernel.field[2] += 2 * M_PI / area * erf(alpha * z);
    for (int m = -laps; m <= laps; m++)
        for (int n = -laps; n <= laps; n++) {
            add_screened(&kernel, x + m * period[0], y + n * period[1], z, alpha);
            const double kx = 2 * M_PI * m / period[0], ky = 2 * M_PI * n / period[1],
                         k = hypot(kx, ky);
            if (k == 0)
                continue;
            const double up = exp(fmin(k * z, 700)) * erfc(k / (2 * alpha) + alpha * z);
            const double down = exp(fmin(-k * z, 700)) * erfc(k / (2 * alpha) - alpha * z);
            const double phase = kx * x + ky * y, weight = M_PI / (area * k);
            kernel.potential += weight * cos(phase) * (up + down);
            kernel.field[0] += weight * kx * sin(phase) * (up + down);
            kernel.field[1] += weight * ky * sin(phase) * (up + down);
            kernel.field[2] -= weight * k * cos(phase) * (up - down);
        }
    return kernel;
}

Sums open_sums(const System *system) {
    int axis[3], periodic = 0, open = 0;
    double period[3];
    for (int d = 0; d < 3; d++) {
        const int place = system->box.boundary[2 * d] == FEP3M_PERIODIC ? periodic++ : 2 - open++;
        axis[place] = d;
        period[place] = system->box.length[d];
    }
    Sums sums = sums_new(system->count);
    for (int i = 0; i < system->count; i++)
        for (int j = 0; j <= i; j++) {
            double gap[3];
            for (int a = 0; a < 3; a++)
                gap[a] = system->position[3 * i + axis[a]] - system->position[3 * j + axis[a]];
            Kernel kernel = periodic == 2   ? slab_kernel(gap, period)
                            : periodic == 1 ? wire_kernel(gap, period[0])
                                            : (Kernel){0};
            if (periodic == 0)
                add_screened(&kernel, gap[0], gap[1], gap[2], 0);
            sums.potential[i] += system->charge[j] * kernel.potential;
            sums.potential[j] += i == j ? 0 : system->charge[i] * kernel.potential;
            for (int a = 0; a < 3; a++) {
                sums.field[3 * i + axis[a]] += system->charge[j] * kernel.field[a];
                sums.field[3 * j + axis[a]] -= system->charge[i] * kernel.field[a];
            }
        }
    for (int i = 0; i < system->count; i++) {
        sums.energy += 0.5 * system->charge[i] * sums.potential[i];
        for (int a = 0; a < 3; a++)
            sums.force[3 * i + a] = system->charge[i] * sums.field[3 * i + a];
    }
    return sums;
}
