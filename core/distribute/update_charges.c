/* Sends new values of the charges along the way that their packets have gone. */
#include "distribute/distribute.h"

#include <string.h>

void distribute_update_charges(Distribution *distribution, const double *charge) {
    const Cells *cells = &distribution->cells;
    const int threads = distribution->mesh->threads;
    double *values = distribution->replies;
    for (int64_t i = 0; i < distribution->exchange.inbox_first; i++)
        values[i] = charge[distribution->packets[i].entry];
    exchange_send(&distribution->exchange, values, 1);
    for (int32_t i = 0; i < cells->count; i++) {
        const int32_t source = distribution->source[i];
        cells->charge[i] = source < 0 ? charge[~source] : values[source];
    }
    for (const Portion *range = distribution->shared_range;
         range < distribution->shared_range + threads; range++)
        for (int64_t k = range->first; k < range->end; k++)
            cells->charge[distribution->shared[k]] *= distribution->blendings[k].share;
    for (int k = 0; k < SUM_STRESS; k++)
        memset(cells->sum[k], 0, cells->count * sizeof(double));
}
