/* The pair kernel for 1 / r. */
#include "near/strip.h"

/* GROUP charges share a pass, as registers allow. A pair's long chain of dependent operations is
 * cut in two: the powers are found for STRETCH vectors, and then used. */
enum { GROUP = VECTOR_BYTES == 64 ? 3 : 2, STRETCH = 64 };

/* A group of charges on their way through the windows. */
typedef struct {
    Reals at[GROUP][4]; /* x, y, z, charge, in every lane */
    Reals sum[GROUP][6];
    Reals soft2,
        steepness;     /* closer than the root of soft2, the inverse distance is steepness r^2 */
    RealMask softened; /* minus the number of such pairs */
} Group;

/* Only `adjacent` rows can hold close pairs. */
INLINE void find_powers(Group *group, int size, const Real *next, size_t capacity, bool adjacent,
                        Reals *power) {
    Reals r2[GROUP];
    UNROLL for (int g = 0; g < size; g++) {
        Reals gap[3];
        UNROLL for (int a = 0; a < 3; a++) gap[a] =
            group->at[g][a] - *(Reals *)(next + a * capacity);
        r2[g] = least_r2 + gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2];
    }
    UNROLL for (int g = 0; g < size; g++) {
        power[g] = scaled_inverse(r2[g]);
        if (adjacent) {
            group->softened += r2[g] < group->soft2;
            power[g] = reals_min(power[g], group->steepness * r2[g]);
        }
    }
}

/* Adds to the sums of both sides. */
INLINE void add_pairs(Group *group, int size, Real *next, size_t capacity, const Reals *power,
                      int wants) {
    const Reals charge = *(Reals *)(next + CHARGE * capacity);
    Reals at_own[GROUP], at_other[GROUP], gap[GROUP][3];
    UNROLL for (int g = 0; g < size; g++) {
        const Reals cube = power[g] * power[g] * power[g];
        at_own[g] = charge * cube;
        at_other[g] = group->at[g][CHARGE] * cube;
        UNROLL for (int a = 0; a < 3; a++) gap[g][a] =
            group->at[g][a] - *(Reals *)(next + a * capacity);
    }
    UNROLL for (int k = 0; k < sum_count(wants); k++) {
        const int sum = first_sum(wants) + k;
        Reals other = *(Reals *)(next + (SUMS + k) * capacity);
        UNROLL for (int g = 0; g < size; g++) {
            if (sum == SUM_POTENTIAL) {
                group->sum[g][k] += charge * power[g];
                other += group->at[g][CHARGE] * power[g];
            } else if (sum < SUM_STRESS) {
                group->sum[g][k] += at_own[g] * gap[g][sum - SUM_FIELD];
                other -= at_other[g] * gap[g][sum - SUM_FIELD];
            } else {
                const Reals product = gap[g][tensor_row[k]] * gap[g][tensor_column[k]];
                group->sum[g][k] += at_own[g] * product;
                other += at_other[g] * product;
            }
        }
        *(Reals *)(next + (SUMS + k) * capacity) = other;
    }
}

INLINE void sweep_window(Group *group, int size, Window window, size_t capacity, bool adjacent,
                         int wants) {
    for (Real *first = window.first; first < window.end; first += STRETCH * LANES) {
        const ptrdiff_t left = (window.end - first + LANES - 1) / LANES;
        const ptrdiff_t vectors = left < STRETCH ? left : STRETCH;
        Reals power[STRETCH][GROUP];
        for (ptrdiff_t v = 0; v < vectors; v++)
            find_powers(group, size, first + v * LANES, capacity, adjacent, power[v]);
        for (ptrdiff_t v = 0; v < vectors; v++)
            add_pairs(group, size, first + v * LANES, capacity, power[v], wants);
    }
}

/* `size` charges of the owned row, from `head` on, against the windows of the adjacent and of the
 * other rows. Returns how many pairs were softened. */
INLINE int sweep_group(const Pencil *pencil, const Window window[2], Real *head, int size,
                       int wants) {
    const size_t capacity = pencil->capacity;
    Group group;
    group.soft2 = reals_all((Real)pencil->soft2);
    group.steepness = reals_all((Real)(pencil->per_soft3 / inverse_scale));
    group.softened = group.soft2 < 0;
    /* The owned row stands in its strip with half its charges, and gets half its sums. */
    UNROLL for (int g = 0; g < size; g++) {
        UNROLL for (int k = 0; k < sum_count(wants); k++) group.sum[g][k] = reals_all(0);
        UNROLL for (int k = 0; k <= CHARGE; k++) group.at[g][k] =
            reals_all(head[k * capacity + g] * (Real)(k == CHARGE ? 2 : 1));
    }
    sweep_window(&group, size, window[0], capacity, true, wants);
    const Real softened = reals_total(__builtin_convertvector(group.softened, Reals));
    sweep_window(&group, size, window[1], capacity, false, wants);
    UNROLL for (int g = 0; g < size; g++) {
        UNROLL for (int k = 0; k < sum_count(wants); k++) head[(SUMS + k) * capacity + g] +=
            2 * reals_total(group.sum[g][k]);
    }
    return (int)-softened;
}

/* How many parts of its own charge, itself included, a part meets in its strip. */
INLINE int own_parts_met(Faces faces) {
    const int x = shared_side(faces, 0), y = shared_side(faces, 1), z = shared_side(faces, 2);
    return (1 + x * x) * (1 + (y > 0) + (z > 0) * (1 + y * y));
}

INLINE void sweep_element(const Pencil *pencil, const Strip strip[2], int x, int wants,
                          double *virial) {
    const int32_t *start = pencil->rows[0].start + pencil->columns[x + pencil->reach].slot;
    const int32_t count = start[1] - start[0];
    if (count == 0)
        return;
    const Window window[2] = {strip_window(pencil, &strip[0], x),
                              strip_window(pencil, &strip[1], x)};
    Real *head = strip[0].array + strip[0].start[x + pencil->reach];
    for (int32_t i = 0, size; i < count; i += size) {
        /* A charge on its own is slow, so the last two groups share what is left. */
        size = count - i <= GROUP ? count - i : count - i == GROUP + 1 ? (GROUP + 2) / 2 : GROUP;
        int softened = 0;
        UNROLL for (int constant = 1; constant <= GROUP; constant++) {
            if (size == constant)
                softened = sweep_group(pencil, window, head + i, constant, wants);
        }
        const int32_t first = start[0] + i;
        for (int32_t charge = first; charge < first + size; charge++)
            softened -= own_parts_met(pencil->cells->faces[charge]);
        for (int32_t charge = first; softened != 0 && charge < first + size; charge++)
            pencil_correct_close_pairs(pencil, x, charge, wants, virial);
    }
}

INLINE void sweep_pencil(const Pencil *pencil, int wants, double *virial) {
    Strip strip[2];
    strips_gather(pencil, wants, strip);
    for (int x = 0; x < pencil->length; x++)
        sweep_element(pencil, strip, x, wants, virial);
    strips_scatter(pencil, wants, strip, virial);
}

void REAL_KERNEL(pairs)(const Pencil *pencil, int wants, double virial[6]) {
    double *wanted_virial = wants & WANT_VIRIAL ? virial : NULL;
#ifndef SINGLE
    if (wants & WANT_STRESS)
        sweep_pencil(pencil, WANT_STRESS, NULL);
    else if (!(wants & WANT_FIELD))
        sweep_pencil(pencil, WANT_POTENTIAL, NULL);
    else
#endif
        sweep_pencil(pencil, WANT_POTENTIAL | WANT_FIELD, wanted_virial);
}
