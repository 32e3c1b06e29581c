#include "tune/mesh_origin.h"

enum { BINS = 48 };

/* In elements. No candidate is a simple fraction: with a plane on a face, rounding would decide
 * which element counts it, and so what the tuner chooses. */
static const double first_shift = 0.1147;

static void locate(const Frame *frame, const double position[3], double along[3]) {
    double vector[3];
    for (int a = 0; a < 3; a++)
        vector[a] = (position[a] - frame->origin[a]) * frame->per_unit;
    frame_to_elements(frame, vector, along);
}

/* Each charge is shared between two bins, so that a small move changes little. */
static void count_in_bins(const Frame *frame, const fep3m_charges *charges, double bins[3][BINS]) {
    for (int64_t i = 0; i < charges->count; i++) {
        double along[3];
        locate(frame, charges->position + 3 * i, along);
        for (int d = 0; d < 3 && charges->charge[i] != 0; d++) {
            const double place = BINS * (along[d] - first_shift - floor(along[d] - first_shift));
            const int bin = (int)place;
            bins[d][bin % BINS] += 1 - (place - bin);
            bins[d][(bin + 1) % BINS] += place - bin;
        }
    }
}

/* A later candidate must be clearly better, so that a tie or a liquid keeps the first. */
static int emptiest_face(const double bins[BINS], double overlap) {
    const int span = (int)ceil(2 * overlap * BINS);
    double total = 0, least = INFINITY;
    for (int bin = 0; bin < BINS; bin++)
        total += bins[bin];
    int best = 0;
    for (int face = 0; face < BINS; face++) {
        double count = 0;
        for (int k = -span; k <= span; k++)
            count += (1 - fabs((double)k / span)) * bins[(face + k + BINS) % BINS];
        if (count < least - 0.0137 * total) {
            least = count;
            best = face;
        }
    }
    return best;
}

void mesh_origin_choose(MPI_Comm comm, const Domain *domain, const fep3m_charges *charges,
                        Parameters *parameters) {
    if (parameters->overlap == 0)
        return;
    const Frame frame = frame_of(parameters, domain);
    double bins[3][BINS] = {{0}};
    count_in_bins(&frame, charges, bins);
    MPI_Allreduce(MPI_IN_PLACE, bins, 3 * BINS, MPI_DOUBLE, MPI_SUM, comm);
    for (int d = 0; d < 3; d++)
        if (frame.period[d] > 0)
            parameters->shift[d] = remainder(
                first_shift + (double)emptiest_face(bins[d], parameters->overlap) / BINS, 1);
    MPI_Bcast(parameters->shift, 3, MPI_DOUBLE, 0, comm); /* since CPUs may round differently */
}

/* The counts are whole numbers, so all ranks get the same fractions. */
void mesh_origin_histogram(MPI_Comm comm, const Domain *domain, const fep3m_charges *charges,
                           Parameters *parameters) {
    const Frame frame = frame_of(parameters, domain);
    double counts[3][SLICES] = {{0}}, total = 0;
    for (int64_t i = 0; i < charges->count; i++) {
        double along[3];
        locate(&frame, charges->position + 3 * i, along);
        for (int d = 0; d < 3 && charges->charge[i] != 0; d++) {
            double place = (along[d] - parameters->shift[d]) / parameters->mesh[d];
            place -= frame.period[d] > 0 ? floor(place) : 0;
            counts[d][(int)fmin(fmax(SLICES * place, 0), SLICES - 1)]++;
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, counts, 3 * SLICES, MPI_DOUBLE, MPI_SUM, comm);
    for (int slice = 0; slice < SLICES; slice++)
        total += counts[0][slice];
    for (int d = 0; d < 3; d++)
        for (int slice = 0; slice < SLICES; slice++)
            parameters->histogram.fraction[d][slice] = (float)(counts[d][slice] / total);
}
