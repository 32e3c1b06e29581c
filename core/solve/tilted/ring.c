#include "solve/tilted/ring.h"

#include "tilted/kernel.h"

/* An open axis needs a ring of twice its length, and a gap that keeps the charges clear of where
 * the kernel is cut. Between unlike walls a charge comes round with its sign changed. */
Ring ring_layout(const MeshAxis *axis, int reach) {
    Ring ring = {.open = axis->end[0] == END_OPEN || axis->end[1] == END_OPEN, .aliases = -1};
    const int unfolded = mesh_has_wall(axis) ? 2 * axis->count : axis->count;
    const bool unlike = !ring.open && axis->end[0] != axis->end[1];
    ring.period = ring.open ? 2 * (unfolded + reach + 1) : unfolded;
    ring.shift = unlike ? 0.5 : 0;
    ring.harmonics = unlike ? ring.period / 2 : ring.period / 2 + 1;
    return ring;
}

double ring_phase(const Ring *ring, int wave) {
    const int harmonic = wave / 2;
    return 2 * M_PI * (harmonic + ring->shift) / ring->period;
}

static double pattern_of(const Ring *ring, int wave, int parity, int element) {
    const double sign = wave % 2 ? -1 : 1, angle = sign * ring_phase(ring, wave) * element;
    return parity ? sign * cas(-angle) : cas(angle);
}

static double image_pattern(const Ring *ring, const MeshAxis *axis, int wave, int parity,
                            int element) {
    if (!mesh_has_wall(axis))
        return 0;
    const int side = is_wall(axis->end[0]) ? 0 : 1;
    const int sign = (axis->end[side] == END_DIRICHLET) != parity ? -1 : 1;
    return sign * pattern_of(ring, wave, parity, 2 * side * axis->count - 1 - element);
}

/* At theta = 0 and pi the two waves of a pair run through the same aliases. */
static double weight_of(const Ring *ring, int wave) {
    const int harmonic = wave / 2;
    const bool doubled = ring->shift == 0 && (harmonic == 0 || 2 * harmonic == ring->period);
    return (doubled ? 0.5 : 1) / ring->period;
}

double ring_pattern(const Ring *ring, const MeshAxis *axis, bool forward, int parity, int element,
                    int wave) {
    const double own = pattern_of(ring, wave, parity, element);
    return forward ? own + image_pattern(ring, axis, wave, parity, element)
                   : own * weight_of(ring, wave);
}

static void set_alias(const Ring *ring, const Basis *basis, int alias, int wave) {
    const double q = ring_phase(ring, ring->first + wave) + 2 * M_PI * (alias - ring->aliases);
    ring->phase[alias * ring->owned + wave] = wave % 2 ? -q : q;
    double moment[MAX_NODES];
    plane_wave_moments(basis, q, moment);
    for (int degree = 0; degree <= basis->order; degree++)
        ring->amplitude[(alias * (basis->order + 1) + degree) * ring->owned + wave] =
            moment[degree];
}

bool ring_cover(Ring *ring, const Basis *basis, double highest, Arena *arena) {
    const int aliases = aliases_up_to(highest);
    if (aliases <= ring->aliases)
        return true;
    const size_t size = (size_t)(2 * aliases + 1) * ring->owned;
    if (!ARENA_RESERVE(arena, ring->phase, size) ||
        !ARENA_RESERVE(arena, ring->amplitude, size * (basis->order + 1)))
        return false;
    ring->aliases = aliases;
    for (int alias = 0; alias <= 2 * aliases; alias++)
        for (int wave = 0; wave < ring->owned; wave++)
            set_alias(ring, basis, alias, wave);
    return true;
}
