#include "solve/direct/waves.h"

#include <math.h>

int waves_count(const MeshAxis *axis, int padding, int *period) {
    const int walls = is_wall(axis->end[0]) + is_wall(axis->end[1]);
    const int unfolded = walls ? 2 * axis->count : axis->count;
    *period = has_open_end(axis->end) ? 2 * unfolded + padding : unfolded;
    if (!walls)
        return *period;
    return walls == 2 && axis->end[0] != axis->end[1] ? *period / 2 : *period / 2 + 1;
}

/* Modes of even degree follow cos(theta x + phase[0]), and odd ones -sin(theta x + phase[1]). */
typedef struct {
    double theta, phase[2], weight;
} Wave;

/* A cosine and a sine wave for each theta. At 0 and pi every band is purely even or purely odd, so
 * one wave carries both kinds. */
static Wave ring_wave(int period, int j) {
    const int harmonic = (j + 1) / 2;
    const double theta = 2 * M_PI * harmonic / period, phase = j % 2 ? 0 : M_PI_2;
    if (j == 0)
        return (Wave){0, {0, M_PI_2}, 1.0 / period};
    if (2 * harmonic == period)
        return (Wave){M_PI, {M_PI_2, 0}, 1.0 / period};
    return (Wave){theta, {phase, phase}, 2.0 / period};
}

/* The ring's waves that are even about a Neumann wall, or odd about a Dirichlet one. Between unlike
 * walls a charge comes round with its sign changed, which shifts theta by half a step. */
static Wave wall_wave(const MeshAxis *axis, int period, int j) {
    const int side = is_wall(axis->end[0]) ? 0 : 1;
    const bool unlike = is_wall(axis->end[!side]) && axis->end[0] != axis->end[1];
    const double theta = 2 * M_PI * (unlike ? j + 0.5 : j) / period;
    const double phase =
        (axis->end[side] == END_DIRICHLET ? M_PI_2 : 0) - side * theta * axis->count;
    const bool unpaired = !unlike && (j == 0 || 2 * j == period);
    return (Wave){theta, {phase, phase}, (unpaired ? 2.0 : 4.0) / period};
}

static Wave wave_of(const MeshAxis *axis, int period, int j) {
    return mesh_has_wall(axis) ? wall_wave(axis, period, j) : ring_wave(period, j);
}

static void solve_owned_waves(Waves *waves, const MeshAxis *axis, const Basis *basis) {
    const int order = basis->order;
    Bloch bloch;
    for (int j = 0; j < waves->owned; j++) {
        const Wave wave = wave_of(axis, waves->period, waves->first + j);
        bloch_solve(basis, wave.theta, &bloch);
        waves->theta[j] = wave.theta;
        waves->weight[j] = wave.weight;
        for (int band = 0; band < order; band++) {
            waves->lambda[band * waves->owned + j] = bloch.lambda[band];
            for (int a = 0; a <= order; a++)
                waves->amplitude[(band * (order + 1) + a) * waves->owned + j] =
                    bloch.amplitude[band][a];
        }
    }
}

bool waves_init(Waves *waves, const MeshAxis *axis, const Basis *basis, int padding,
                Portion own_waves, Arena *arena) {
    *waves = (Waves){0};
    waves->count = waves_count(axis, padding, &waves->period);
    waves->first = (int)own_waves.first;
    waves->owned = (int)(own_waves.end - own_waves.first);
    const size_t bands = (size_t)basis->order * waves->owned;
    waves->theta = ARENA_NEW(arena, double, waves->owned);
    waves->weight = ARENA_NEW(arena, double, waves->owned);
    waves->lambda = ARENA_NEW(arena, double, bands);
    waves->amplitude = ARENA_NEW(arena, double, (basis->order + 1) * bands);
    waves->scaled_lambda = ARENA_NEW(arena, double, bands);
    waves->gain = ARENA_NEW(arena, double, bands);
    if (arena->status->code != FEP3M_OK)
        return false;
    solve_owned_waves(waves, axis, basis);
    return true;
}

double waves_phase(const Waves *waves, const MeshAxis *axis, int wave) {
    return wave_of(axis, waves->period, wave).theta;
}

double waves_pattern(const Waves *waves, const MeshAxis *axis, int parity, int element, int wave) {
    const Wave form = wave_of(axis, waves->period, wave);
    const double angle = form.theta * (element + 0.5) + form.phase[parity];
    return parity ? -sin(angle) : cos(angle);
}

void waves_scale(Waves *waves, int order, double edge, double start_time) {
    for (int i = 0; i < order * waves->owned; i++) {
        waves->scaled_lambda[i] = waves->lambda[i] / (edge * edge);
        waves->gain[i] =
            waves->weight[i % waves->owned] / edge * exp(-start_time * waves->scaled_lambda[i]);
    }
}
