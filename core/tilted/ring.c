#include "tilted/ring.h"

#include "tilted/kernel.h"

/* An open axis needs a ring of twice its length, and a gap that keeps the charges clear of where
 * the kernel is cut. Between unlike walls a charge comes round with its sign changed. */
Ring ring_layout(const MeshAxis *axis, int reach) {
    Ring ring = {.open = has_open_end(axis->end), .aliases = -1};
    const int unfolded = mesh_has_wall(axis) ? 2 * axis->count : axis->count;
    ring.alternates = !ring.open && axis->end[0] != axis->end[1];
    ring.period = ring.open ? 2 * (unfolded + reach + 1) : unfolded;
    ring.paired = ring.alternates ? ring.period : (ring.period - 1) / 2 * 2;
    return ring;
}

double ring_phase(const Ring *ring, int wave) {
    if (wave >= ring->paired)
        return (wave - ring->paired) * M_PI;
    const int pair = wave / 2;
    return (wave % 2 ? -2 : 2) * M_PI * (pair + (ring->alternates ? 0.5 : 1)) / ring->period;
}

bool ring_own(Ring *ring, int first, int owned, Arena *arena) {
    ring->first = first;
    ring->owned = owned;
    ring->factor = ARENA_NEW(arena, double, (size_t)MAX_AXIS_TERMS *owned);
    for (int term = 0; term < MAX_AXIS_TERMS && ring->factor; term++)
        for (int wave = 0; wave < owned; wave++)
            ring->factor[term * owned + wave] = term_value(term, ring_phase(ring, first + wave));
    return ring->factor;
}

static double pattern_of(const Ring *ring, int wave, int parity, int element) {
    const double angle = ring_phase(ring, wave) * element;
    return cas(parity ? -angle : angle);
}

static double image_pattern(const Ring *ring, const MeshAxis *axis, int wave, int parity,
                            int element) {
    if (!mesh_has_wall(axis))
        return 0;
    const int side = is_wall(axis->end[0]) ? 0 : 1;
    const int sign = (axis->end[side] == END_DIRICHLET) != parity ? -1 : 1;
    return sign * pattern_of(ring, wave, parity, 2 * side * axis->count - 1 - element);
}

double ring_pattern(const Ring *ring, const MeshAxis *axis, bool forward, int parity, int element,
                    int wave) {
    const double own = pattern_of(ring, wave, parity, element);
    return forward ? own + image_pattern(ring, axis, wave, parity, element) : own / ring->period;
}

static void set_alias(const Ring *ring, const Basis *basis, int alias, int wave) {
    const double q = ring_phase(ring, ring->first + wave) + 2 * M_PI * (alias - ring->aliases);
    ring->phase[alias * ring->owned + wave] = q;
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
