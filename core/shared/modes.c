#include "shared/modes.h"

void modes_init(Modes *modes, int order, int degree) {
    *modes = (Modes){.order = order, .degree = degree};
    for (int a = 0; a <= order; a++)
        for (int b = 0; b <= order; b++) {
            modes->first[a][b] = modes->count;
            for (int c = 0; c < modes_along(modes, a + b); c++) {
                uint8_t *degrees = modes->degrees[modes->count++];
                degrees[0] = a;
                degrees[1] = b;
                degrees[2] = c;
            }
        }
}
