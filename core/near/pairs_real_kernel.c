/* The pair kernel. In single precision it makes only fields. */
#include "near/strip.h"

enum { GROUP = VECTOR_BYTES == 64 ? 4 : 2 }; /* charges that share one pass, as registers allow */

INLINE Real reals_total(Reals v) {
    typedef Real Quarter __attribute__((vector_size(16)));
    Quarter part[VECTOR_BYTES / 16];
    memcpy(part, &v, sizeof v);
    UNROLL for (int k = 1; k < VECTOR_BYTES / 16; k++) part[0] += part[k];
    return sizeof(Real) == sizeof(float) ? (part[0][0] + part[0][16 / sizeof(Real) - 2]) +
                                               (part[0][1] + part[0][16 / sizeof(Real) - 1])
                                         : part[0][0] + part[0][1];
}

/* A group of charges on their way through the windows. */
typedef struct {
    Reals at[GROUP][4]; /* x, y, z, charge, in every lane */
    Reals sum[GROUP][6];
    Reals soft2;
    RealMask softened; /* minus the number of pairs closer than that */
} Group;

INLINE void add_pairs(const Reals gap[3], Reals inverse, Reals inverse_cube, Reals own_charge,
                      Reals other_charge, Reals *own, Reals *other, int wants) {
    if (wants & WANT_POTENTIAL) {
        *own++ += other_charge * inverse;
        *other++ += own_charge * inverse;
    }
    const Reals at_own = other_charge * inverse_cube, at_other = own_charge * inverse_cube;
    if (wants & WANT_FIELD) {
        UNROLL for (int a = 0; a < 3; a++) {
            own[a] += at_own * gap[a];
            other[a] -= at_other * gap[a];
        }
    }
    if (wants & WANT_STRESS) {
        UNROLL for (int k = 0; k < 6; k++) {
            own[k] += at_own * (gap[tensor_row[k]] * gap[tensor_column[k]]);
            other[k] += at_other * (gap[tensor_row[k]] * gap[tensor_column[k]]);
        }
    }
}

/* Adds to the sums of both sides. Each step is taken for the whole group before the next, so that
 * its long chains of dependent operations overlap. Only `adjacent` rows can hold close pairs. */
INLINE void sweep_window(Group *group, int size, Window window, size_t capacity, bool adjacent,
                         int wants) {
    for (Real *next = window.first; next < window.end; next += LANES) {
        Reals gap[GROUP][3], r2[GROUP], inverse[GROUP], inverse_cube[GROUP], other[6];
        UNROLL for (int g = 0; g < size; g++) {
            UNROLL for (int a = 0; a < 3; a++) gap[g][a] =
                group->at[g][a] - *(Reals *)(next + a * capacity);
            r2[g] = gap[g][0] * gap[g][0] + gap[g][1] * gap[g][1] + gap[g][2] * gap[g][2];
            if (adjacent) {
                group->softened += r2[g] < group->soft2;
                r2[g] = reals_max(r2[g], group->soft2);
            }
        }
        UNROLL for (int g = 0; g < size; g++) inverse_powers(r2[g], &inverse[g], &inverse_cube[g]);
        UNROLL for (int k = 0; k < sum_count(wants); k++) other[k] =
            *(Reals *)(next + (SUMS + k) * capacity);
        UNROLL for (int g = 0; g < size; g++)
            add_pairs(gap[g], inverse[g], inverse_cube[g], group->at[g][CHARGE],
                      *(Reals *)(next + CHARGE * capacity), group->sum[g], other, wants);
        UNROLL for (int k = 0; k < sum_count(wants); k++) {
            *(Reals *)(next + (SUMS + k) * capacity) = other[k];
        }
    }
}

/* `size` charges of the owned row, from `head` on, against the windows of the adjacent and of the
 * other rows. Returns whether any pair was softened, other than those of each charge with itself.
 */
INLINE bool sweep_group(const Pencil *pencil, const Window window[2], Real *head, int size,
                        int wants) {
    const size_t capacity = pencil->capacity;
    Group group;
    group.soft2 = reals_all((Real)(pencil->frame->soft * pencil->frame->soft));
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
    return softened != (Real)-size;
}

INLINE void sweep_element(const Pencil *pencil, const Strip strip[2], int x, int wants,
                          double *virial) {
    const int32_t *start = pencil->rows[0].start + pencil->columns[x + pencil->reach].slot;
    const int32_t count = start[1] - start[0];
    if (count == 0)
        return;
    const Window window[2] = {strip_aim(pencil, &strip[0], x), strip_aim(pencil, &strip[1], x)};
    Real *head = strip[0].array + strip[0].start[x + pencil->reach];
    for (int32_t i = 0, size; i < count; i += size) {
        size = i + GROUP <= count ? GROUP : i + 2 <= count ? 2 : 1;
        const bool softened = size == GROUP ? sweep_group(pencil, window, head + i, GROUP, wants)
                              : size == 1
                                  ? sweep_group(pencil, window, head + i, 1, wants)
                                  : GROUP > 2 && sweep_group(pencil, window, head + i, 2, wants);
        for (int32_t charge = start[0] + i; charge < start[0] + i + size; charge++) {
            if (softened)
                pencil_mend(pencil, x, charge, wants, virial);
            if (wants & WANT_POTENTIAL) /* its pair with itself */
                pencil->sum[SUM_POTENTIAL][charge] -=
                    pencil->cells->charge[charge] / pencil->frame->soft;
        }
    }
}

INLINE void sweep_pencil(const Pencil *pencil, int wants, double *virial) {
    const Row *middle = pencil->rows + pencil->adjacent_rows;
    Strip strip[2] = {{pencil->rows, middle, .array = (Real *)pencil->scratch},
                      {middle, pencil->rows + pencil->row_count,
                       .array = (Real *)pencil->scratch + pencil->capacity / 2}};
    for (int k = 0; k < 2; k++)
        strip_gather(pencil, sum_count(wants), &strip[k]);
    for (int x = 0; x < pencil->length; x++)
        sweep_element(pencil, strip, x, wants, virial);
    for (int k = 0; k < 2; k++) {
        if (virial)
            strip_add_virial(pencil, &strip[k], SUM_FIELD - first_sum(wants), virial);
        strip_scatter(pencil, &strip[k], wants);
    }
}

void REAL_KERNEL(pairs)(const Pencil *pencil, int wants, double virial[6]) {
    double *wanted_virial = wants & WANT_VIRIAL ? virial : NULL;
#ifndef SINGLE
    if (wants & WANT_STRESS)
        sweep_pencil(pencil, WANT_STRESS, NULL);
    else if (!(wants & WANT_FIELD))
        sweep_pencil(pencil, WANT_POTENTIAL, NULL);
    else if (wants & WANT_POTENTIAL)
        sweep_pencil(pencil, WANT_POTENTIAL | WANT_FIELD, wanted_virial);
    else
#endif
        sweep_pencil(pencil, WANT_FIELD, wanted_virial);
}
