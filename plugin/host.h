// Calls into LAMMPS whose form depends on its release, or that reach past its public members.
#pragma once

#include <string>
#include <vector>

#include "lammps.h"
#include "modify.h"
#include "pair.h"

#define FEP3M_PRINTF(position) __attribute__((format(printf, (position), (position) + 1)))

namespace fep3m_lammps {

using namespace LAMMPS_NS;

std::string text(const char *format, ...) FEP3M_PRINTF(1);

// All ranks call these together; one of them writes.
[[noreturn]] void fail(LAMMPS *lmp, const char *format, ...) FEP3M_PRINTF(2);
void warn(LAMMPS *lmp, const char *format, ...) FEP3M_PRINTF(2);
void note(LAMMPS *lmp, const char *format, ...) FEP3M_PRINTF(2);

// Collective: if `problem` is not empty on some rank, stops them all with it.
void fail_if_any(LAMMPS *lmp, const std::string &problem);

bool starts_with(const std::string &name, const std::string &prefix);

// A style's name without the suffix of the OPT or OPENMP package.
std::string plain_name(const std::string &style);

std::vector<Fix *> all_fixes(LAMMPS *lmp);
std::vector<Compute *> all_computes(LAMMPS *lmp);
bool has_compute(LAMMPS *lmp, const std::string &style);

// Adds a fix on group all whose ID and style are `name`, unless it is there already. The style
// does not become available to input scripts.
void ensure_fix(LAMMPS *lmp, const std::string &name, Modify::FixCreator create);

// Whether a compute's keywords select what the pair style tallies, without the matching part of the
// kspace style's.
bool selects_pair_alone(const Compute *compute);

bool is_group_group_with_kspace(const Compute *compute);

// The input command that is being carried out.
std::string current_command(LAMMPS *lmp);

// Calls init_style() again, and withdraws the neighbour lists that this requests a second time.
void repeat_init_style(LAMMPS *lmp, Pair *pair);

// For the request that the style has just made in init_style().
void make_request_occasional(LAMMPS *lmp, Pair *pair);

// Call after each neighbour build, of which a step can have several.
void build_occasional_list(LAMMPS *lmp, NeighList *list);

// The reciprocal widths of the charges of a fix electrode/*. Both are zero if they cannot be read.
struct GaussianWidths {
    double eta;
    const double *per_atom;
};
GaussianWidths gaussian_widths(LAMMPS *lmp, const Fix *fix);

// By pair_modify shift.
bool is_shifted(const Pair *pair);

// The pair style, or one sub-style of a hybrid.
struct PairPart {
    Pair *pair;
    std::string name;           // plain
    char *hybrid_keyword;       // null outside a hybrid
    const double *special_coul; // weights from `pair_modify pair ... special`, or null
};

std::vector<PairPart> pair_parts(LAMMPS *lmp);

// Whether `part` acts between two atom types. Before the pair style is initialised, mixing is
// foreseen.
bool acts_between(LAMMPS *lmp, const PairPart &part, int type_i, int type_j);

} // namespace fep3m_lammps
