#include "shared/sweep.h"

#include <string.h>

typedef struct {
    double *after_z, *after_y, *total;
} Work;

static size_t work_planes(const Modes *modes) {
    const size_t n = modes->order + 1;
    return n * n * n + n * n + modes->count;
}

static Work work_of(const Sweep *sweep, int thread) {
    const ptrdiff_t n = sweep->modes->order + 1, stride = sweep->stride;
    double *first = sweep->work + thread * work_planes(sweep->modes) * stride;
    return (Work){first, first + n * n * n * stride, first + (n + 1) * n * n * stride};
}

bool sweep_init(Sweep *sweep, const Modes *modes, const Grid *source, fep3m_isa isa, int threads,
                Arena *arena) {
    /* An odd number of cache lines keeps the planes in different cache sets. */
    const ptrdiff_t stride = (source->plane / SWEEP_CHUNK + 3) * SWEEP_CHUNK + SWEEP_CHUNK / 2;
    *sweep = (Sweep){modes, isa, threads, stride,
                     ARENA_NEW(arena, double, threads *work_planes(modes) * stride)};
    return sweep->work != NULL;
}

/* Adds one term's plane z to `total`. Planes keep the source's rows, halo and all, so that every
 * sweep runs over one unbroken range; what lands in the halo columns is never used. A sweep turns
 * one source degree into a target degree, and each side is cut to the total degree by itself. */
static void sweep_plane(const Sweep *sweep, const Work *work, const SeparableTerm *term,
                        const Grid *source, int z) {
    SweepKernel *kernel = ISA_SELECT(sweep_line, sweep->isa);
    const Modes *modes = sweep->modes;
    const int order = term->order, degree = modes->degree, halo = source->halo;
    const int n = degrees_left(order, degree, 0);
    const ptrdiff_t stride = sweep->stride, inner = source->count[1] * source->row;

    SweepLine line = {&term->stencil[2], source->plane, source->plane, .out_count = n};
    for (int a = 0; a < n; a++)
        for (int b = 0; b < degrees_left(order, degree, a); b++) {
            line.in_count = degrees_left(order, degree, a + b);
            for (int c = 0; c < line.in_count; c++)
                line.in[c] = grid_at(source, modes->first[a][b] + c, -halo, -halo, z);
            for (int c = 0; c < n; c++)
                line.out[c] = work->after_z + ((c * n + a) * n + b) * stride;
            kernel(&line);
        }

    for (int c = 0; c < n; c++) {
        const int b_count = degrees_left(order, degree, c);
        line = (SweepLine){&term->stencil[1], source->row, inner, .out_count = b_count};
        for (int a = 0; a < n; a++) {
            line.in_count = degrees_left(order, degree, a);
            for (int b = 0; b < line.in_count; b++)
                line.in[b] = work->after_z + ((c * n + a) * n + b) * stride + halo * source->row;
            for (int b = 0; b < b_count; b++)
                line.out[b] = work->after_y + (b * n + a) * stride;
            kernel(&line);
        }
        line = (SweepLine){&term->stencil[0], 1, inner - 2 * halo, .in_count = n, .adding = true};
        for (int b = 0; b < b_count; b++) {
            line.out_count = degrees_left(order, degree, b + c);
            for (int a = 0; a < n; a++)
                line.in[a] = work->after_y + (b * n + a) * stride + halo;
            for (int a = 0; a < line.out_count; a++)
                line.out[a] = work->total + (modes->first[a][b] + c) * stride;
            kernel(&line);
        }
    }
}

void sweep_apply(const Sweep *sweep, const SeparableTerm *terms, int term_count, double factor,
                 const Grid *source, const Grid *result) {
    const int modes = sweep->modes->count;
    FOR_EACH_THREAD(thread, sweep->threads, {
        const Work work = work_of(sweep, thread);
        const Grid total = {work.total,
                            {source->count[0], source->count[1], 1},
                            .row = source->row,
                            .mode = sweep->stride};
        Grid plane = *result;
        plane.count[2] = 1;
        const Portion planes = portion_of(source->count[2], sweep->threads, thread);
        for (int z = (int)planes.first; z < planes.end; z++) {
            memset(work.total, 0, modes * sweep->stride * sizeof(double));
            for (int k = 0; k < term_count; k++)
                sweep_plane(sweep, &work, &terms[k], source, z);
            plane.value = result->value + z * result->plane;
            grid_add(&plane, factor, &total, modes);
        }
    });
}
