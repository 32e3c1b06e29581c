/* What travels to the rank that owns an element. */
#ifndef FEP3M_PACKET_H
#define FEP3M_PACKET_H

#include "shared/overlap.h"

/* A part of a charge, with the whole charge's value; or the weight of a close pair. */
typedef struct {
    union {
        struct {
            double local[3], charge;
        };
        struct {
            int64_t partner;
            double weight;
        };
    };
    int64_t id;
    int32_t cell;  /* on the receiving rank, or PACKET_PAIR */
    int32_t entry; /* in the sender's arrays */
    Faces faces;
} Packet;
enum { PACKET_PAIR = -1 };

/* The packets of a rank's own elements, in the order of their cells. */
typedef struct {
    const Packet *packets;
    const int32_t *order;
    const int32_t *start; /* of each cell in `order`; those of the halo are empty */
} SortedPackets;

#endif
