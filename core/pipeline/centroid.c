#include "pipeline/centroid.h"

#include <string.h>

static Domain shifted(const Centroid *centroid, const Mesh *mesh, const Domain *domain) {
    Domain moved = *domain;
    for (int i = 0; i < 3; i++)
        for (int a = 0; a <= i; a++)
            moved.origin[a] +=
                centroid->shift[i] * (mesh_periodic(&mesh->axis[i]) ? domain->edge[a][i] : a == i);
    return moved;
}

Domain centroid_start(Centroid *centroid, const Mesh *mesh, const Domain *domain,
                      const Parameters *parameters) {
    *centroid = (Centroid){.least = 0.2 * parameters->charge_unit};
    for (int i = 0; i < 3; i++)
        centroid->shift[i] = parameters->shift[i] / mesh->axis[i].count;
    return shifted(centroid, mesh, domain);
}

static void add_members(const Centroid *centroid, const Domain *domain,
                        const fep3m_charges *charges, Portion entries, double total[4]) {
    double sum[4] = {0};
    for (int64_t i = entries.first; i < entries.end; i++) {
        const double member = centroid_has(centroid, charges->charge[i]);
        for (int a = 0; a < 3; a++)
            sum[a] += member * (charges->position[3 * i + a] - domain->origin[a]);
        sum[3] += member;
    }
    memcpy(total, sum, sizeof sum);
}

void centroid_sum(const Centroid *centroid, const Mesh *mesh, const Domain *domain,
                  const fep3m_charges *charges, double sum[4]) {
    double partial[mesh->threads][4];
    FOR_EACH_THREAD(thread, mesh->threads, {
        add_members(centroid, domain, charges, portion_of(charges->count, mesh->threads, thread),
                    partial[thread]);
    });
    add_partial_sums(partial[0], mesh->threads, 4, sum);
}

Domain centroid_follow(Centroid *centroid, const Mesh *mesh, const Domain *domain,
                       const double member_sum[4]) {
    double sum[4];
    memcpy(sum, member_sum, sizeof sum);
    for (int i = 2; i >= 0; i--) {
        const bool periodic = mesh_periodic(&mesh->axis[i]);
        sum[i] /= periodic ? domain->edge[i][i] : 1;
        for (int a = 0; a < i; a++)
            sum[a] -= sum[i] * domain->edge[a][i];
        /* Equal weights make a charge that has been wrapped round the box show as a whole number.
         */
        const double change = sum[i] - centroid->sum[i];
        if (sum[3] == centroid->members && sum[3] > 0 && !mesh_has_wall(&mesh->axis[i]))
            centroid->shift[i] += (periodic ? change - round(change) : change) / sum[3];
        centroid->sum[i] = sum[i];
    }
    centroid->members = sum[3];
    return shifted(centroid, mesh, domain);
}
