#include "host.h"

#include <algorithm>
#include <cstdarg>
#include <cstdio>

#include "comm.h"
#include "compute.h"
#include "error.h"
#include "fix.h"
#include "force.h"
#include "pair_hybrid.h"

namespace fep3m_lammps {
namespace {

constexpr int LONGEST_MESSAGE = 2048;

// The releases bundle different versions of libfmt, and Debian ships none of its headers.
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
    return !part.hybrid_keyword || static_cast<PairHybrid *>(lmp->force->pair)
                                       ->check_ijtype(type_i, type_j, part.hybrid_keyword);
}

} // namespace fep3m_lammps
