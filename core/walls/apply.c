/* Adds the walls' part to the sums of one evaluation. */
#include "shared/domain.h"
#include "walls/induced.h"
#include "walls/state.h"

#include <string.h>

/* Gauss's law may fail by this fraction of the charges involved, so that six digits suffice. */
static const double gauss_tolerance = 1e-5;

typedef struct {
    double energy, virial[6], wall_charge[6];
    double net, squares, fourths; /* sums of powers of the charges */
} Tally;

static Harmonic harmonic_at(const Walls *walls, const double s[3]) {
    Harmonic h = plates_at(&walls->plates, s);
    if (walls->has_integral) {
        const Harmonic rest = heat_integral_at(&walls->integral, s);
        h.potential += rest.potential;
        for (int a = 0; a < 3; a++)
            h.gradient[a] += rest.gradient[a];
        for (int k = 0; k < 6; k++)
            h.strain[k] += rest.strain[k];
    }
    return h;
}

double walls_potential(const Walls *walls, const double position[3]) {
    const double *origin = walls->box.origin;
    return harmonic_at(walls, (double[]){position[0] - origin[0], position[1] - origin[1],
                                         position[2] - origin[2]})
        .potential;
}

static bool shears_wall(const fep3m_box *box, int k) {
    return k >= 3 && (axis_has_wall(box, tensor_row[k]) || axis_has_wall(box, tensor_column[k]));
}

/* A shear across a wall does not move the images as it moves the charges, so their summed stress is
 * no derivative of the energy. But it leaves the box as it is, which makes that derivative the
 * moment of the forces. Between two walled axes there is no shear. */
static void replace_shear(const fep3m_box *box, const double s[3], double charge, double *sums,
                          Tally *tally) {
    for (int k = 3; k < 6; k++) {
        if (!shears_wall(box, k))
            continue;
        const int across = axis_has_wall(box, tensor_row[k]) ? tensor_row[k] : tensor_column[k];
        const int slide = tensor_row[k] + tensor_column[k] - across;
        const double moment_arm =
            axis_has_wall(box, slide) ? 0 : s[across] - box->length[across] / 2;
        sums[SUM_STRESS + k] = 2 * moment_arm * sums[SUM_FIELD + slide];
        tally->virial[k] += charge * moment_arm * sums[SUM_FIELD + slide];
    }
}

/* A charge's energy in this potential is not shared with a partner, hence the doubled stress. */
static void add_charge(const Harmonic *h, double charge, int wants, double *sums, Tally *tally) {
    sums[SUM_POTENTIAL] += h->potential;
    for (int a = 0; a < 3; a++)
        sums[SUM_FIELD + a] -= h->gradient[a];
    for (int k = 0; k < 6 && wants & WANT_STRESS; k++) {
        sums[SUM_STRESS + k] -= 2 * h->strain[k];
        tally->virial[k] -= charge * h->strain[k];
    }
    tally->energy += charge * h->potential;
    tally->net += charge;
    tally->squares += charge * charge;
    tally->fourths += charge * charge * charge * charge;
}

/* 1 if there are only uncharged probes. */
static double typical_charge(const Tally *tally) {
    return tally->fourths > 0 ? sqrt(tally->fourths / tally->squares) : 1;
}

static fep3m_code check_gauss(const Walls *walls, const Tally *tally) {
    const fep3m_box *box = &walls->box;
    if (axes_with(box, FEP3M_WALL_POTENTIAL) || axes_with(box, FEP3M_OPEN))
        return FEP3M_OK;
    double enclosed = 0, scale = tally->squares > 0 ? typical_charge(tally) : 0;
    for (int face = 0; face < 6; face++) {
        const double to_charge = face_area(box, face) / (4 * M_PI);
        enclosed += box->wall_value[face] * to_charge;
        scale += fabs(box->wall_value[face]) * to_charge;
        if (walls->functions)
            scale += walls->functions->face[face].largest * to_charge;
    }
    if (fabs(enclosed - tally->net) <= gauss_tolerance * scale)
        return FEP3M_OK;
    return FAIL(walls->status, FEP3M_ERROR_ARGUMENT,
                "the field walls contradict Gauss's law: their flux is that of a net charge of "
                "%.8g, but the box holds %.8g: change the fields or the charges, or make one wall "
                "a potential wall",
                enclosed, tally->net);
}

static fep3m_code check_functions(const Walls *walls, const Tally *tally, bool wall_charge) {
    for (int face = 0; face < 6 && walls->functions; face++) {
        const double error = typical_charge(tally) * walls->functions->face[face].field_error;
        if (error > 0.5 * walls->accuracy)
            return FAIL(walls->status, FEP3M_ERROR_ACCURACY,
                        "the wall_function of face %s is too rough for %d terms per axis, which "
                        "leave a force error of %.2g against the accuracy %.2g: smooth its steps, "
                        "kinks and narrow peaks",
                        face_name(face), SERIES_TERMS, error, walls->accuracy);
    }
    if (wall_charge && walls->functions && axes_with(&walls->box, FEP3M_WALL_POTENTIAL) > 1)
        return FAIL(walls->status, FEP3M_ERROR_UNSUPPORTED,
                    "wall_charge is not available with a wall_function in a box whose potential "
                    "walls meet at an edge: leave fep3m_results.wall_charge null");
    return FEP3M_OK;
}

fep3m_code walls_apply(Walls *walls, const fep3m_charges *charges, const WallResults *results) {
    const int width = sum_width(results->wants);
    const bool moments = results->wants & WANT_STRESS && results->wants & WANT_FIELD;
    Tally tally = {0};
    for (int64_t i = 0; i < charges->count; i++) {
        const double charge = charges->charge[i];
        double s[3];
        for (int a = 0; a < 3; a++)
            s[a] = charges->position[3 * i + a] - walls->box.origin[a];
        if (moments)
            replace_shear(&walls->box, s, charge, results->sums + i * width, &tally);
        const Harmonic h = harmonic_at(walls, s);
        add_charge(&h, charge, results->wants, results->sums + i * width, &tally);
        if (results->wall_charge && charge != 0)
            induced_by_charge(&walls->box, &walls->integral, s, charge, tally.wall_charge);
    }
    MPI_Allreduce(MPI_IN_PLACE, &tally, sizeof tally / sizeof(double), MPI_DOUBLE, MPI_SUM,
                  walls->comm);
    TRY(check_functions(walls, &tally, results->wall_charge));
    TRY(check_gauss(walls, &tally));
    if (!isfinite(tally.energy))
        return FAIL(
            walls->status, FEP3M_ERROR_ARGUMENT,
            "the potential of the walls overflows: use smaller wall values, or other units");
    *results->energy += tally.energy;
    for (int k = 0; k < 6; k++)
        results->virial[k] =
            tally.virial[k] + (moments && shears_wall(&walls->box, k) ? 0 : results->virial[k]);
    if (results->wall_charge) {
        induced_by_data(&walls->box, &walls->integral, walls->functions, tally.wall_charge);
        memcpy(results->wall_charge, tally.wall_charge, sizeof tally.wall_charge);
    }
    return FEP3M_OK;
}
