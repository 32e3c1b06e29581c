#include "shared/shape.h"

#include <math.h>

double shape_init(Shape *shape, const double edge[3][3]) {
    const double unit = cbrt(edge[0][0]) * cbrt(edge[1][1]) * cbrt(edge[2][2]);
    *shape = (Shape){.tilted = edge[0][1] != 0 || edge[0][2] != 0 || edge[1][2] != 0};
    for (int a = 0; a < 3; a++)
        for (int i = a; i < 3; i++)
            shape->edge[a][i] = edge[a][i] / unit;
    for (int i = 2; i >= 0; i--)
        for (int a = i; a < 3; a++) {
            double rest = a == i;
            for (int j = i + 1; j <= a; j++)
                rest -= shape->edge[i][j] * shape->inverse[j][a];
            shape->inverse[i][a] = rest / shape->edge[i][i];
        }
    return unit;
}

double shape_width(const Shape *shape, int axis) {
    const double *row = shape->inverse[axis];
    return 1 / sqrt(row[0] * row[0] + row[1] * row[1] + row[2] * row[2]);
}

Shape shape_untilted(const Shape *shape) {
    Shape untilted = {0};
    for (int d = 0; d < 3; d++) {
        untilted.edge[d][d] = shape->edge[d][d];
        untilted.inverse[d][d] = shape->inverse[d][d];
    }
    return untilted;
}

double shape_strain(const Shape *from, const Shape *to) {
    double largest = 0;
    for (int a = 0; a < 3; a++)
        for (int b = a; b < 3; b++) {
            double strain = 0;
            for (int i = a; i <= b; i++)
                strain += (to->edge[a][i] - from->edge[a][i]) * from->inverse[i][b];
            largest = fmax(largest, fabs(strain));
        }
    return largest;
}
