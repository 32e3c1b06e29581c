#include "near/threading.h"

/* As if each element's neighbours were as full as itself. */
static double work_of_row(const Mesh *mesh, const Cells *cells, int64_t row) {
    const int height = mesh->axis[1].owned;
    const int32_t *start =
        cells->start + mesh_owned_cell(mesh, 0, (int)(row % height), (int)(row / height));
    int64_t work = 0;
    for (int x = 0; x < mesh->axis[0].owned; x++) {
        const int64_t count = start[x + 1] - start[x];
        work += count * (count + 1);
    }
    return (double)work;
}

fep3m_code near_divide_rows(Near *near, const Cells *cells, int wants) {
    const Mesh *mesh = near->mesh;
    const int threads = mesh->threads;
    const int64_t rows = (int64_t)mesh->axis[1].owned * mesh->axis[2].owned;
    double total = 0, done = 0;
    for (int64_t row = 0; row < rows && threads > 1; row++)
        total += work_of_row(mesh, cells, row);
    int64_t row = 0;
    for (int index = 0; index < threads; index++) {
        NearWorkspace *workspace = &near->workspaces[index];
        workspace->rows.first = row;
        while (index < threads - 1 && row < rows && done < total * (index + 1) / threads)
            done += work_of_row(mesh, cells, row++);
        workspace->rows.end = index < threads - 1 ? row : rows;
        status_clear(&workspace->status);
        /* New room is zero, and near_reduce_sums leaves zeros behind. */
        for (int k = 0; k < sum_width(wants) && index > 0; k++)
            if (!ARENA_RESERVE(near->arena, workspace->sum[k], cells->count))
                return FEP3M_ERROR_MEMORY;
    }
    return FEP3M_OK;
}

static void move_sums(double *restrict from, double *restrict to, Portion charges) {
    for (int64_t i = charges.first; i < charges.end; i++) {
        to[i] += from[i];
        from[i] = 0;
    }
}

void near_reduce_sums(Near *near, const Cells *cells, int wants) {
    const int threads = near->mesh->threads;
    FOR_EACH_THREAD(part, threads, {
        for (int index = 1; index < threads; index++)
            for (int k = 0; k < sum_width(wants); k++)
                if (is_wanted(k, wants))
                    move_sums(near->workspaces[index].sum[k], cells->sum[k],
                              portion_of(cells->count, threads, part));
    });
    for (const NearWorkspace *workspace = near->workspaces; workspace < near->workspaces + threads;
         workspace++)
        if (workspace->status.code != FEP3M_OK)
            status_record(&near->status, workspace->status.code, "%s", workspace->status.message);
}
