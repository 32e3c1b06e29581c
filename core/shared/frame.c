#include "shared/frame.h"

#include <math.h>
#include <string.h>

double frame_longest_edge(const Domain *domain, const int count[3]) {
    double longest = 0;
    for (int i = 0; i < 3; i++)
        longest = fmax(longest, domain->edge[i][i] / count[i]);
    return longest;
}

void frame_init(Frame *frame, const Domain *domain, const int count[3], double open_edge) {
    double edge[3][3];
    for (int i = 0; i < 3; i++) {
        frame->origin[i] = domain->origin[i];
        frame->period[i] = domain->end[i][0] == END_PERIODIC ? count[i] : 0;
        for (int a = 0; a < 3; a++)
            edge[a][i] = domain->edge[a][i] / count[i];
    }
    for (int i = 0; i < 3; i++) {
        const int low_open = domain->end[i][0] == END_OPEN,
                  high_open = domain->end[i][1] == END_OPEN;
        if (!low_open && !high_open)
            continue;
        frame->origin[i] -= (open_edge - edge[i][i]) * count[i] * low_open / (low_open + high_open);
        edge[i][i] = open_edge;
    }
    frame->unit = shape_init(&frame->shape, edge);
    frame->per_unit = 1 / frame->unit;
    frame->soft = frame->unique2 = INFINITY;
    for (int i = 0; i < 3; i++) {
        const double width = shape_width(&frame->shape, i);
        frame->image_period[i] = domain->image_period[i] * frame->per_unit;
        frame->soft = fmin(frame->soft, SOFT_WIDTH * width);
        if (frame->period[i] > 0)
            frame->unique2 = fmin(frame->unique2, pow(0.5 * frame->period[i] * width, 2));
    }
}

static double square_of(const double vector[3]) {
    return vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2];
}

/* In a tilted cell, the image within half a period along every cell vector need not be the nearest.
 */
static void try_adjacent_images(const Frame *frame, double gap[3]) {
    const double start[3] = {gap[0], gap[1], gap[2]};
    for (int image = 0; image < 27; image++) {
        const int steps[3] = {image % 3 - 1, image / 3 % 3 - 1, image / 9 - 1};
        double along[3], other[3];
        for (int i = 0; i < 3; i++)
            along[i] = steps[i] * frame->period[i];
        frame_from_elements(frame, along, other);
        for (int a = 0; a < 3; a++)
            other[a] += start[a];
        if (square_of(other) < (1 - 1e-12) * square_of(gap))
            memcpy(gap, other, sizeof other);
    }
}

double frame_nearest_image(const Frame *frame, double gap[3]) {
    double along[3];
    frame_to_elements(frame, gap, along);
    for (int i = 0; i < 3; i++)
        if (fabs(along[i]) > 0.5 * frame->period[i] && frame->period[i] > 0) {
            const double shift = frame->period[i] * round(along[i] / frame->period[i]);
            for (int a = 0; a <= i; a++)
                gap[a] -= shift * frame->shape.edge[a][i];
        }
    if (frame->shape.tilted && square_of(gap) > frame->unique2)
        try_adjacent_images(frame, gap);
    return square_of(gap);
}
