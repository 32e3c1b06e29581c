/* The neighbour list: for each cluster, the later slots that come near any of its atoms. */
#ifndef FEP3M_SHORT_RANGE_LIST_H
#define FEP3M_SHORT_RANGE_LIST_H

#include "shared/isa.h"
#include "short_range/bonded.h"

/* The skin is cut into shells, and a step visits only those that the atoms can have crossed. */
enum { SHELLS = 4 };

typedef struct {
    float *moved2;    /* each member's squared distance from where it was listed */
    double others;    /* the most that the box and any partner have brought a pair closer */
    double per_shell; /* the inverse of a shell's thickness, or 0 if there is no skin */
} Motion;

typedef struct {
    int32_t slot;
    uint32_t lanes; /* bit l is set if it meets the cluster's atom l */
} MaskedPartner;

typedef struct {
    const MaskedPartner *masked;
    const int32_t *slots; /* of the others, shell by shell */
    int32_t masked_count, shell_end[SHELLS];
    uint32_t kinds; /* has the bit `kind % 32` for each of them all */
} Partners;

/* What one thread builds with. Lists lie in blocks, which are kept from one build to the next. */
typedef struct {
    Status status;
    Arena arena;
    int32_t **blocks;
    size_t block, used;
    uint32_t *excluded; /* for each slot, the lanes of the cluster in hand; otherwise 0 */
    MaskedPartner *masked;
    struct Window *windows;
    int32_t *found[SHELLS];
} ListWorkspace;

typedef struct {
    Partners *partners; /* of each cluster */
    ListWorkspace *workspaces;
    uint8_t set_bits[256][8]; /* of each byte */
} List;

typedef struct {
    const Halo *halo;
    const Columns *columns;
    const Bonded *bonded;
    fep3m_isa isa;
    double tick, cutoff, skin;
} ListInput;

/* How many of a cluster's unmasked partners can now be within the cutoff. */
static inline int32_t partners_in_reach(const List *list, const Columns *columns,
                                        const Motion *motion, int32_t index) {
    const Cluster cluster = columns->clusters[index];
    float most = 0;
    for (int l = 0; l < cluster.count; l++) {
        const float moved2 = motion->moved2[columns->point[cluster.first + l]];
        most = moved2 > most ? moved2 : most;
    }
    const int shell = (int)((sqrtf(most) + motion->others) * motion->per_shell);
    return list->partners[index].shell_end[shell < SHELLS ? shell : SHELLS - 1];
}

/* Fails on this rank alone. */
fep3m_code list_build(List *list, const ListInput *input);

size_t list_bytes(const List *list, int threads);
void list_release(List *list, int threads);

/* The slots of a neighbouring column that a cluster may reach. */
typedef struct Window {
    int32_t first, end, column_end;
    int32_t levels; /* how far the cluster reaches up and down there */
} Window;

typedef struct {
    const Columns *columns;
    const ListWorkspace *workspace;
    const uint8_t (*set_bits)[8];
    float limit2[SHELLS]; /* in ticks */
    int window_count;
} Search;

/* Writes the slots of each shell to workspace->found, but for the excluded ones, and their numbers
 * to `counts`. It may write a vector more. Returns their kinds, as in Partners. */
typedef uint32_t SearchKernel(const Search *search, Cluster cluster, int32_t counts[SHELLS]);
ISA_DECLARE(SearchKernel, search_partners);

#endif
