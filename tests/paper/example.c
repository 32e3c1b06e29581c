#include "example.h"

#include <complex.h>
#include <math.h>

System example_system(int count, uint64_t seed) {
    System system = system_random(count, 1, 1, 1, seed);
    for (int i = 0; i < count; i++) {
        /* 11 of every 20 charges in a cube have its sign, and they are spread evenly. */
        const int cube = i % 2, rank = i / 2;
        const bool majority = (rank + 1) * 9 / 20 == rank * 9 / 20;
        system.charge[i] = majority == (cube == 0) ? 1 : -1;
        for (int a = 0; a < 3; a++)
            system.position[3 * i + a] = (cube + system.position[3 * i + a]) / 2;
    }
    return system;
}

/* The real-space sum needs only nearest images, and the other sum only waves below TOP. */
static const double alpha = 10;
enum { TOP = 16, SPAN = 2 * TOP + 1 };

static double real_space(const System *system, int i) {
    double sum = -M_2_SQRTPI * alpha * system->charge[i];
    for (int j = 0; j < system->count; j++) {
        double square = 0;
        for (int a = 0; a < 3; a++) {
            const double gap = fabs(system->position[3 * i + a] - system->position[3 * j + a]);
            square += gap < 0.5 ? gap * gap : (1 - gap) * (1 - gap);
        }
        if (j != i && square < 0.25)
            sum += system->charge[j] * erfc(alpha * sqrt(square)) / sqrt(square);
    }
    return sum;
}

typedef double complex Waves[TOP + 1][SPAN][SPAN]; /* [x][TOP + y][TOP + z], for x >= 0 */

/* Adds the charge to the structure factors, or, for a charge of 0, returns their sum at `place`. */
static double visit_waves(Waves waves, const double place[3], double charge) {
    double complex phase[3][SPAN];
    for (int a = 0; a < 3; a++)
        for (int n = -TOP; n <= TOP; n++)
            phase[a][TOP + n] = cexp(2 * M_PI * I * n * place[a]);
    double sum = 0;
    for (int x = 0; x <= TOP; x++)
        for (int y = -TOP; y <= TOP; y++) {
            const double complex across = phase[0][TOP + x] * phase[1][TOP + y];
            const int left = TOP * TOP - x * x - y * y, top = left < 0 ? -1 : (int)sqrt(left);
            double complex *row = waves[x][TOP + y];
            for (int z = TOP - top; z <= TOP + top; z++)
                if (charge != 0)
                    row[z] += charge * across * phase[2][z];
                else
                    sum += creal(conj(row[z]) * across * phase[2][z]);
        }
    return sum;
}

void example_ewald(const System *system, int targets, double *potential) {
    Waves waves = {0};
    for (int j = 0; j < system->count; j++)
        visit_waves(waves, system->position + 3 * j, system->charge[j]);
    for (int x = 0; x <= TOP; x++)
        for (int y = -TOP; y <= TOP; y++)
            for (int z = -TOP; z <= TOP; z++) {
                const double k2 = 4 * M_PI * M_PI * (x * x + y * y + z * z);
                waves[x][TOP + y][TOP + z] *=
                    k2 > 0 ? (x ? 8 : 4) * M_PI * exp(-k2 / (4 * alpha * alpha)) / k2 : 0;
            }
    for (int i = 0; i < targets; i++)
        potential[i] = real_space(system, i) + visit_waves(waves, system->position + 3 * i, 0);
}

Errors example_errors(const double *potential, const double *exact, int targets) {
    double error_squares = 0, squares = 0, relative_squares = 0, most = 0;
    for (int i = 0; i < targets; i++) {
        const double error = potential[i] - exact[i], relative = fabs(error / exact[i]);
        error_squares += error * error;
        squares += exact[i] * exact[i];
        relative_squares += relative * relative;
        most = fmax(most, relative);
    }
    return (Errors){sqrt(error_squares / squares), sqrt(relative_squares / targets), most};
}
