#include "shared/modes.h"

void modes_init(Modes *modes, int order, int degree) {
    *modes = (Modes){.order = order, .degree = degree};
    for (int a = 0; a <= order; a++)
        for (int b = 0; b <= order; b++) {
            modes->first[a][b] = modes->count;
            modes->count += modes_along(modes, a + b);
        }
}
