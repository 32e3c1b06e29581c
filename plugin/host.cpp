#include "host.h"

#include <algorithm>
#include <cmath>
#include <cstdarg>
#include <cstdio>

#include "atom.h"
#include "comm.h"
#include "compute.h"
#include "error.h"
#include "fix.h"
#include "force.h"
#include "input.h"
#include "neighbor.h"

#include "host_classes.h"

namespace fep3m_lammps {
namespace {

constexpr int LONGEST_MESSAGE = 2048;

// The releases bundle different versions of libfmt, and Debian 12 ships none of its headers.
std::string vtext(const char *format, va_list arguments) {
    char buffer[LONGEST_MESSAGE];
    std::vsnprintf(buffer, sizeof buffer, format, arguments);
    return buffer;
}

struct HybridMembers : PairHybrid {
    using PairHybrid::keywords;
    using PairHybrid::nstyles;
    using PairHybrid::special_coul;
    using PairHybrid::styles;
};

struct PairMembers : Pair {
    using Pair::offset_flag;
};

// Overloads for newer and for older releases. The first that compiles is taken.
template <typename Request>
auto mark_occasional(Request *request, int) -> decltype(request->apply_flags(0)) {
    request->apply_flags(1 << 4); // NeighConst::REQ_OCCASIONAL, a name that older ones lack
}
template <typename Request> void mark_occasional(Request *request, long) {
    request->occasional = 1;
}

template <typename Lists>
auto build_again(Lists *neighbor, NeighList *list, int) -> decltype(neighbor->build_one(list, 1)) {
    neighbor->build_one(list, 1);
}
template <typename Lists> void build_again(Lists *neighbor, NeighList *list, long) {
    neighbor->build_one(list);
}

struct InputMembers : Input {
    using Input::command;
};

// Defines a function that reads a private member. An explicit instantiation may name one.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define FEP3M_READER(Class, Type, member)                                                          \
    Type member(const Class &);                                                                    \
    template <Type Class::*pointer> struct Class##_##member {                                      \
        friend Type member(const Class &object) {                                                  \
            return object.*pointer;                                                                \
        }                                                                                          \
    };                                                                                             \
    template struct Class##_##member<&Class::member>
// NOLINTEND(bugprone-macro-parentheses)

FEP3M_READER(ComputePE, int, pairflag);
FEP3M_READER(ComputePE, int, kspaceflag);
FEP3M_READER(ComputePEAtom, int, pairflag);
FEP3M_READER(ComputePEAtom, int, kspaceflag);
FEP3M_READER(ComputeStressAtom, int, pairflag);
FEP3M_READER(ComputeStressAtom, int, kspaceflag);
FEP3M_READER(ComputePressure, int, pairflag);
FEP3M_READER(ComputePressure, int, kspaceflag);
FEP3M_READER(ComputePressure, int, pairhybridflag);
FEP3M_READER(ComputeGroupGroup, int, pairflag);
FEP3M_READER(ComputeGroupGroup, int, kspaceflag);
FEP3M_READER(ComputeGroupGroup, int, molflag);

#ifdef FEP3M_READS_ELECTRODE_ETA
FEP3M_READER(FixElectrodeConp, double, eta);
FEP3M_READER(FixElectrodeConp, bool, etaflag);
FEP3M_READER(FixElectrodeConp, int, eta_index);
#endif

template <typename Class> bool has_pair_without_kspace(const Compute *compute) {
    const auto *object = dynamic_cast<const Class *>(compute);
    return object && pairflag(*object) && !kspaceflag(*object);
}

} // namespace

std::string text(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    std::string result = vtext(format, arguments);
    va_end(arguments);
    return result;
}

void fail(LAMMPS *lmp, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const std::string message = vtext(format, arguments);
    va_end(arguments);
    lmp->error->all(FLERR, message);
}

void warn(LAMMPS *lmp, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const std::string message = vtext(format, arguments);
    va_end(arguments);
    if (lmp->comm->me == 0)
        lmp->error->warning(FLERR, message);
}

void note(LAMMPS *lmp, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const std::string line = vtext(format, arguments) + "\n";
    va_end(arguments);
    if (lmp->comm->me == 0)
        utils::logmesg(lmp, line);
}

void fail_if_any(LAMMPS *lmp, const std::string &problem) {
    int first = problem.empty() ? lmp->comm->nprocs : lmp->comm->me;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, lmp->world);
    if (first == lmp->comm->nprocs)
        return;
    char message[LONGEST_MESSAGE] = {};
    problem.copy(message, sizeof message - 1);
    MPI_Bcast(message, sizeof message, MPI_CHAR, first, lmp->world);
    fail(lmp, "%s", message);
}

bool starts_with(const std::string &name, const std::string &prefix) {
    return name.compare(0, prefix.size(), prefix) == 0;
}

std::string plain_name(const std::string &style) {
    const size_t slash = style.rfind('/');
    const std::string suffix = slash == std::string::npos ? "" : style.substr(slash);
    return suffix == "/opt" || suffix == "/omp" ? style.substr(0, slash) : style;
}

std::vector<Fix *> all_fixes(LAMMPS *lmp) {
    return {lmp->modify->fix, lmp->modify->fix + lmp->modify->nfix};
}

std::vector<Compute *> all_computes(LAMMPS *lmp) {
    return {lmp->modify->compute, lmp->modify->compute + lmp->modify->ncompute};
}

bool has_compute(LAMMPS *lmp, const std::string &style) {
    const std::vector<Compute *> computes = all_computes(lmp);
    return std::any_of(computes.begin(), computes.end(),
                       [&](const Compute *compute) { return style == compute->style; });
}

void ensure_fix(LAMMPS *lmp, const std::string &name, Modify::FixCreator create) {
    for (const Fix *fix : all_fixes(lmp)) {
        if (name == fix->style)
            return;
        if (name == fix->id)
            fail(lmp, "Fix ID %s is reserved by kspace_style fep3m: choose another", fix->id);
    }
    (*lmp->modify->fix_map)[name] = create;
    lmp->modify->add_fix(name + " all " + name);
    lmp->modify->fix_map->erase(name);
}

bool selects_pair_alone(const Compute *compute) {
    const auto *pressure = dynamic_cast<const ComputePressure *>(compute);
    const auto *groups = dynamic_cast<const ComputeGroupGroup *>(compute);
    return has_pair_without_kspace<ComputePE>(compute) ||
           has_pair_without_kspace<ComputePEAtom>(compute) ||
           has_pair_without_kspace<ComputeStressAtom>(compute) ||
           has_pair_without_kspace<ComputePressure>(compute) ||
           has_pair_without_kspace<ComputeGroupGroup>(compute) ||
           (pressure && pairhybridflag(*pressure)) || (groups && molflag(*groups));
}

bool is_group_group_with_kspace(const Compute *compute) {
    const auto *groups = dynamic_cast<const ComputeGroupGroup *>(compute);
    return groups && kspaceflag(*groups);
}

std::string current_command(LAMMPS *lmp) {
    const char *command = lmp->input->*&InputMembers::command;
    return command ? command : "";
}

void repeat_init_style(LAMMPS *lmp, Pair *pair) {
    Neighbor *neighbor = lmp->neighbor;
    const int requested = neighbor->nrequest;
    pair->init_style();
    while (neighbor->nrequest > requested) {
        NeighRequest *&request = neighbor->requests[--neighbor->nrequest];
        delete request;
        request = nullptr;
    }
}

void make_request_occasional(LAMMPS *lmp, Pair *pair) {
    mark_occasional(lmp->neighbor->find_request(pair), 0);
}

void build_occasional_list(LAMMPS *lmp, NeighList *list) {
    build_again(lmp->neighbor, list, 0);
}

#ifdef FEP3M_READS_ELECTRODE_ETA
// The cast needs no symbol of the package, which the program may lack.
GaussianWidths gaussian_widths(LAMMPS *lmp, const Fix *fix) {
    const auto &electrode = *static_cast<const FixElectrodeConp *>(fix);
    if (etaflag(electrode))
        return {HUGE_VAL, lmp->atom->dvector[eta_index(electrode)]};
    return {eta(electrode), nullptr};
}
#else
GaussianWidths gaussian_widths(LAMMPS *, const Fix *) {
    return {};
}
#endif

bool is_shifted(const Pair *pair) {
    return pair->*&PairMembers::offset_flag != 0;
}

std::vector<PairPart> pair_parts(LAMMPS *lmp) {
    const Force *force = lmp->force;
    if (!force->pair)
        return {};
    if (!starts_with(force->pair_style, "hybrid"))
        return {{force->pair, plain_name(force->pair_style), nullptr, nullptr}};

    std::vector<PairPart> parts;
    const auto &hybrid = *static_cast<PairHybrid *>(force->pair);
    for (int m = 0; m < hybrid.*&HybridMembers::nstyles; m++) {
        char *keyword = (hybrid.*&HybridMembers::keywords)[m];
        parts.push_back({(hybrid.*&HybridMembers::styles)[m], plain_name(keyword), keyword,
                         (hybrid.*&HybridMembers::special_coul)[m]});
    }
    return parts;
}

bool acts_between(LAMMPS *lmp, const PairPart &part, int type_i, int type_j) {
    auto *hybrid = static_cast<PairHybrid *>(lmp->force->pair);
    if (!part.hybrid_keyword || !hybrid->allocated)
        return true;
    const auto is_assigned = [&](int i, int j) {
        return hybrid->check_ijtype(i, j, part.hybrid_keyword) != 0;
    };
    return hybrid->setflag[type_i][type_j]
               ? is_assigned(type_i, type_j)
               : is_assigned(type_i, type_i) && is_assigned(type_j, type_j);
}

} // namespace fep3m_lammps
