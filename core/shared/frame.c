#include "shared/frame.h"

#include <math.h>

void frame_init(Frame *frame, const Domain *domain, const int count[3]) {
    double edge[3][3], longest = 0;
    for (int i = 0; i < 3; i++) {
        frame->origin[i] = domain->origin[i];
        frame->period[i] = domain->end[i][0] == END_PERIODIC ? count[i] : 0;
        for (int a = 0; a < 3; a++)
            edge[a][i] = domain->edge[a][i] / count[i];
        longest = fmax(longest, edge[i][i]);
    }
    for (int i = 0; i < 3; i++) {
        const int low_open = domain->end[i][0] == END_OPEN,
                  high_open = domain->end[i][1] == END_OPEN;
        if (!low_open && !high_open)
            continue;
        frame->origin[i] -= (longest - edge[i][i]) * count[i] * low_open / (low_open + high_open);
        edge[i][i] = longest;
    }
    frame->unit = shape_init(&frame->shape, edge);
    frame->per_unit = 1 / frame->unit;
    frame->soft = frame->unique2 = INFINITY;
    for (int i = 0; i < 3; i++) {
        const double width = shape_width(&frame->shape, i);
        frame->soft = fmin(frame->soft, SOFT_WIDTH * width);
        if (frame->period[i] > 0)
            frame->unique2 = fmin(frame->unique2, pow(0.5 * frame->period[i] * width, 2));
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
    return gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2];
}
