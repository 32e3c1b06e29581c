/* The mesh of elements and its division into one block per rank. */
#ifndef FEP3M_MESH_H
#define FEP3M_MESH_H

#include "shared/arena.h"
#include "shared/threads.h"

enum { MAX_REACH = 4, MAX_MESH = 1 << 20 /* elements along one axis */ };

/* How an axis ends. Walls hold zero data here; other data add a harmonic part, apart from the mesh.
 */
typedef enum { END_PERIODIC, END_OPEN, END_DIRICHLET, END_NEUMANN } End;

/* Along one axis, a rank owns a run of elements, and stores the charges of those and of a halo of
 * `reach` elements on either side. Where that would cover the axis it stores each element once. */
typedef struct {
    int count;         /* elements in the box */
    End end[2];        /* low, high; both periodic or neither */
    int parts, part;   /* blocks along this axis, and which one is this rank's */
    int first, owned;  /* this rank's elements */
    int stored_first;  /* the element in slot 0; later slots wrap round a periodic box */
    int stored;        /* number of slots */
    const int *starts; /* of the blocks, and then `count`; null if they are even */
} MeshAxis;

/* Ranks beyond the product of `parts` are idle: they own and store nothing. */
typedef struct {
    MPI_Comm comm; /* all ranks; borrowed */
    int rank, ranks;
    int threads; /* of this rank */
    bool idle;
    int reach;
    double overlap; /* how far to each side of a face a charge is shared, in elements */
    MeshAxis axis[3];
} Mesh;

void mesh_init(Mesh *mesh, MPI_Comm comm, const int count[3], const End end[3][2], int reach);

/* The first of `count` things that falls to `part`, when they are shared out in order. */
static inline int partition_start(int count, int parts, int part) {
    return (int)((int64_t)count * part / parts);
}

static inline int mesh_block_start(const MeshAxis *axis, int part) {
    return axis->starts ? axis->starts[part] : partition_start(axis->count, axis->parts, part);
}

/* How the charges are spread along each axis: the fraction of them in each of so many equal slices.
 */
enum { SLICES = 64 };
typedef struct {
    float fraction[3][SLICES];
} Histogram;

/* Moves the blocks' faces to even out their charges, along the axes where that gains enough. The
 * iterative solvers need even blocks. */
bool mesh_balance(Mesh *mesh, const Histogram *histogram, Arena *arena);

/* The axis as block number `part` sees it. */
MeshAxis mesh_axis_part(const MeshAxis *axis, int part, int reach);

static inline bool mesh_periodic(const MeshAxis *axis) {
    return axis->end[0] == END_PERIODIC;
}

static inline bool is_wall(End end) {
    return end == END_DIRICHLET || end == END_NEUMANN;
}

static inline bool has_open_end(const End end[2]) {
    return end[0] == END_OPEN || end[1] == END_OPEN;
}

static inline int mesh_open_axes(const Mesh *mesh) {
    const MeshAxis *axis = mesh->axis;
    return has_open_end(axis[0].end) + has_open_end(axis[1].end) + has_open_end(axis[2].end);
}

static inline bool mesh_has_wall(const MeshAxis *axis) {
    return is_wall(axis->end[0]) || is_wall(axis->end[1]);
}

static inline int mesh_rank_of(const Mesh *mesh, int x_part, int y_part, int z_part) {
    return (x_part * mesh->axis[1].parts + y_part) * mesh->axis[2].parts + z_part;
}

/* Collective over `comm`. The ranks whose blocks lie in line with this one along an axis, in their
 * order; null on an idle rank. */
MPI_Comm mesh_split_line(const Mesh *mesh, MPI_Comm comm, int axis);

/* The slot of an element of the box; `stored` or more if it is not stored. */
static inline int mesh_slot(const MeshAxis *axis, int element) {
    const int slot = (element - axis->stored_first) % axis->count;
    return slot < 0 ? slot + axis->count : slot;
}

/* What an element of the unfolded axis, which runs on through periodic faces and walls, shows. */
typedef struct {
    int slot;
    bool mirrored;
    int sign; /* of its charges; 0 beyond an open end */
} Image;

/* The factor between an element's mode of this degree and that of its image. */
static inline int image_sign(Image image, int degree) {
    return image.mirrored && degree % 2 ? -image.sign : image.sign;
}

/* For an element within `reach` of this rank's own. */
Image mesh_image(const MeshAxis *axis, int element);

/* The images of all those elements along an axis, from first - reach on; null if out of memory. */
Image *mesh_images(const Mesh *mesh, int axis, Arena *arena);

static inline size_t mesh_owned(const Mesh *mesh) {
    return (size_t)mesh->axis[0].owned * mesh->axis[1].owned * mesh->axis[2].owned;
}

static inline size_t mesh_stored(const Mesh *mesh) {
    return (size_t)mesh->axis[0].stored * mesh->axis[1].stored * mesh->axis[2].stored;
}

/* The index of a stored element in a grid over the slots, [z][y][x]. */
static inline size_t mesh_cell(const Mesh *mesh, int x_slot, int y_slot, int z_slot) {
    return ((size_t)z_slot * mesh->axis[1].stored + y_slot) * mesh->axis[0].stored + x_slot;
}

/* The same for an owned element, counted from this rank's first. Those of a row are consecutive. */
static inline size_t mesh_owned_cell(const Mesh *mesh, int x, int y, int z) {
    const MeshAxis *axis = mesh->axis;
    return mesh_cell(mesh, axis[0].first - axis[0].stored_first + x,
                     axis[1].first - axis[1].stored_first + y,
                     axis[2].first - axis[2].stored_first + z);
}

#endif
