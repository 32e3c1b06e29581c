#include "evaluate/evaluate.h"

#include <string.h>

void evaluate(const Evaluation *evaluation, const Layers *polynomials, const int count[3],
              size_t first) {
    EvaluateKernel *kernel = REAL_SELECT(evaluate_row, evaluation->isa, polynomials->single);
    const int threads = evaluation->mesh->threads;
    double totals[threads][3];
    FOR_EACH_THREAD(thread, threads, {
        const Portion rows = portion_of((int64_t)count[1] * count[2], threads, thread);
        double total[3] = {0};
        for (int64_t row = rows.first; row < rows.end; row++) {
            const int y = (int)(row % count[1]), z = (int)(row / count[1]);
            const size_t cell = first + mesh_cell(evaluation->mesh, 0, y, z);
            kernel(evaluation, evaluation->cells->start + cell, count[0],
                   layers_row(polynomials, 0, y, z), polynomials->mode, total);
        }
        memcpy(totals[thread], total, sizeof total);
    });
    if (evaluation->mixed_total)
        add_partial_sums(totals[0], threads, 3, evaluation->mixed_total);
}
