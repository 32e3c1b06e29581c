// Debian's liblammps-dev leaves out the headers of these classes. Each is declared here with only
// the members that the plugin uses, at the offsets they have in that package; arrays fill the gaps.
// tests/portability/layout.cpp compares the offsets with those of the real headers.
//
// FEP3M_DEBIAN_LAMMPS is the date that starts the package's version. To serve another, compare
// every class with that release's source, and add the date here and in plugin.mk.
#pragma once

#define FEP3M_DEBIAN_12 20220106
#define FEP3M_DEBIAN_13 20250204

#if FEP3M_DEBIAN_LAMMPS == FEP3M_DEBIAN_12
#define LAMMPS_VERSION "29 Sep 2021"
#elif FEP3M_DEBIAN_LAMMPS == FEP3M_DEBIAN_13
#define LAMMPS_VERSION "4 Feb 2025"
#define FEP3M_HAS_ELECTRODE
#define FEP3M_READS_ELECTRODE_ETA
#include "command.h"
#else
#error "These declarations fit only the LAMMPS of Debian 12 and 13: build with LAMMPS=path"
#endif

#include <string>
#include <vector>

#include "compute.h"
#include "fix.h"
#include "pair.h"

extern "C" {
using lammpsplugin_factory1 = void *(void *);
using lammpsplugin_factory2 = void *(void *, int, char **);

struct lammpsplugin_t {
    const char *version, *style, *name, *info, *author;
    union {
        lammpsplugin_factory1 *v1;
        lammpsplugin_factory2 *v2;
    } creator;
    void *handle;
};

using lammpsplugin_regfunc = void (*)(lammpsplugin_t *, void *);
}

namespace LAMMPS_NS {

class AtomVec : protected Pointers {
public:
    int flags_and_sizes[23];
    class Molecule **onemols;
};

class ComputePE : public Compute {
public:
    int pairflag, bonded_flags[4], kspaceflag;
};

class ComputePEAtom : public Compute {
public:
    int pairflag, bonded_flags[4], kspaceflag;
};

class ComputeStressAtom : public Compute {
public:
    int keflag, pairflag, bonded_flags[4], kspaceflag;
};

class ComputePressure : public Compute {
public:
    double factors[3];
    int counts[2];
    void *sources[4];
    double virial[6];
    int pairhybridflag;
    void *pairhybrid;
    int keflag, pairflag, bonded_flags[4], fixflag, kspaceflag;
};

class ComputeGroupGroup : public Compute {
public:
    char *group2;
    int groups[3];
    double **cutsq;
    double corrections[2];
    int pairflag, kspaceflag, boundaryflag, molflag;
};

class PairHybrid : public Pair {
public:
    int check_ijtype(int, int, char *);

    int nstyles;
    Pair **styles;
#if FEP3M_DEBIAN_LAMMPS == FEP3M_DEBIAN_13
    double *cutoffs;
#endif
    char **keywords;
    int *multiple;
    int respa_flags[2];
    void *type_maps[2];
    double **special_lj, **special_coul;
};

class Integrate : protected Pointers {
public:
#if FEP3M_DEBIAN_LAMMPS == FEP3M_DEBIAN_12
    int flags_and_counts[9];
    void *compute_lists[5];
#else
    int flags[4];
    std::vector<Compute *> compute_lists[5];
#endif
    int compute_flags[2];
};

class Respa : public Integrate {
public:
    int nlevels;
    void *steps_and_loops[2];
    double cutoff[4];
    int bonded_levels[4];
    int level_pair, level_kspace, level_inner, level_middle, level_outer;
    int nhybrid_styles;
    int *hybrid_level;
};

class Molecule : protected Pointers {
public:
    char *id;
#if FEP3M_DEBIAN_LAMMPS == FEP3M_DEBIAN_12
    int counts_and_flags[46];
    void *atoms_and_topology[26];
#else
    int place_in_set[2];
    std::string title;
    int counts_and_flags[46];
    void *atoms_and_topology[27];
#endif
    int **nspecial;
    tagint **special;
};

class NeighRequest : protected Pointers {
public:
    ~NeighRequest() override;

#if FEP3M_DEBIAN_LAMMPS == FEP3M_DEBIAN_12
    int index;
    void *requestor;
    int origin_and_kind[9];
    int occasional;
#else
    void apply_flags(int);
#endif
};

#if FEP3M_DEBIAN_LAMMPS == FEP3M_DEBIAN_12

class Command : protected Pointers {
public:
    using Pointers::Pointers;
    virtual void command(int, char **) = 0;
};

#else

// The fixes call these by their places in the virtual table.
class ElectrodeKSpace {
public:
    virtual void compute_vector(double *, int, int, bool) = 0;
    virtual void compute_vector_corr(double *, int, int, bool) = 0;
    virtual void compute_matrix(bigint *, double **, bool) = 0;
    virtual void compute_matrix_corr(bigint *, double **) = 0;
};

class FixElectrodeConp : public Fix {
public:
    std::vector<int> group_lists[4];
    int group_count;
    bigint atom_count;
    double energy_scale;
    std::vector<int> potential_lists[6];
    int symmetry_and_algorithm[2];
    std::vector<int> matrices[2];
    double thermostat[2];
    int thermostat_and_field_flags[2];
    std::string name;
    bool intel;
    double total_charge;
    std::string total_charge_name;
    int total_charge_variable[2];
    std::string files[5];
    void *vectors_and_matrices[4];
    bool flags[8];
    double eta;
    double threshold_and_times[3];
    long counts[2];
    void *pair_and_lists[3];
    std::vector<int> types;
    int requests_and_groups[5];
    int eta_index;
    bool etaflag;
};

#endif

} // namespace LAMMPS_NS
