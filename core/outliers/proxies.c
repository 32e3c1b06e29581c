#include "outliers/proxies.h"

#include <math.h>
#include <string.h>

void proxies_enclose(Proxies *proxies, const Points *points, double least) {
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (int64_t i = 0; i < points->count; i++) {
        const double *x = points->position + 3 * points_entry(points, i);
        for (int d = 0; d < 3; d++) {
            low[d] = x[d] < low[d] ? x[d] : low[d];
            high[d] = x[d] > high[d] ? x[d] : high[d];
        }
    }
    for (int d = 0; d < 3; d++) {
        proxies->centre[d] = 0.5 * (low[d] + high[d]);
        proxies->half[d] = 0.5 * fmax(high[d] - low[d], least);
    }
}

/* Along an axis 1 / r is singular at the source's coordinate, plus i times its distance from the
 * line. Each point gains the sum of the half-axes of Bernstein's ellipse through there. */
double proxies_side_for(const Proxies *proxies, const double x[3], double decay) {
    double along[3], beyond[3], major = INFINITY;
    for (int d = 0; d < 3; d++) {
        along[d] = fabs(x[d] - proxies->centre[d]);
        beyond[d] = fmax(along[d] - proxies->half[d], 0);
    }
    for (int d = 0; d < 3; d++) {
        const double half = proxies->half[d];
        const double across2 = pow(beyond[(d + 1) % 3], 2) + pow(beyond[(d + 2) % 3], 2);
        const double to_ends =
            sqrt(pow(along[d] - half, 2) + across2) + sqrt(pow(along[d] + half, 2) + across2);
        major = fmin(major, to_ends / (2 * half));
    }
    return major > 1 ? decay / acosh(major) : INFINITY;
}

Points proxies_place(Proxies *proxies, int side, int width) {
    const int count = side * side * side;
    proxies->side = side;
    for (int i = 0; i < side; i++)
        proxies->node[i] = cos(M_PI * (i + 0.5) / side);
    for (int i = 0; i < side; i++) {
        proxies->weight[i] = 1;
        for (int j = 0; j < side; j++)
            proxies->weight[i] /= i == j ? 1 : proxies->node[i] - proxies->node[j];
    }
    for (int p = 0; p < count; p++)
        for (int d = 0, rest = p; d < 3; d++, rest /= side)
            proxies->position[3 * p + d] =
                proxies->centre[d] + proxies->half[d] * proxies->node[rest % side];
    memset(proxies->charge, 0, count * sizeof(double));
    memset(proxies->sums, 0, (size_t)count * width * sizeof(double));
    return (Points){proxies->position, proxies->charge, proxies->sums, width, .count = count};
}
