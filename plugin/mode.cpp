#include "mode.h"

#include <algorithm>

#include "atom.h"
#include "comm.h"
#include "compute.h"
#include "fix.h"
#include "force.h"
#include "kspace.h"
#include "update.h"

#include "respa_levels.h"
#include "style_traits.h"

namespace fep3m_lammps {
namespace {

struct Feature {
    std::string name;
    int traits;
};

// A hybrid tells its sub-styles only to those who ask for them by name.
template <typename Map, typename Match>
void add_bonded(const std::string &command, const Map *styles, Match match,
                std::vector<Feature> &features) {
    for (const auto &entry : *styles)
        if (const void *style = match(entry.first))
            features.push_back({command + entry.first, traits_of(style)});
}

std::vector<Feature> styles_in_use(LAMMPS *lmp) {
    Force *force = lmp->force;
    const Update *update = lmp->update;
    std::vector<Feature> features;
    for (const Fix *fix : all_fixes(lmp))
        features.push_back({text("fix %s", fix->style), traits_of(fix)});
    for (const Compute *compute : all_computes(lmp))
        features.push_back({text("compute %s", compute->style),
                            traits_of(compute) | (selects_pair_alone(compute) ? USES_PAIR : 0)});
    if (update->whichflag == 1)
        features.push_back(
            {text("run_style %s", update->integrate_style), traits_of(update->integrate)});
    if (update->whichflag == 2)
        features.push_back(
            {text("min_style %s", update->minimize_style), traits_of(update->minimize)});
    add_bonded(
        "bond_style ", force->bond_map, [&](auto &name) { return force->bond_match(name); },
        features);
    add_bonded(
        "angle_style ", force->angle_map, [&](auto &name) { return force->angle_match(name); },
        features);
    add_bonded(
        "dihedral_style ", force->dihedral_map,
        [&](auto &name) { return force->dihedral_match(name); }, features);
    add_bonded(
        "improper_style ", force->improper_map,
        [&](auto &name) { return force->improper_match(name); }, features);

    for (const PairPart &part : pair_parts(lmp)) {
        const int traits = traits_of(part.pair);
        const bool keeps_coulomb =
            !(traits & SWITCHABLE) && (traits & READS_CHARGES || part.pair->ewaldflag ||
                                       part.pair->pppmflag || part.pair->msmflag);
        features.push_back({"pair_style " + part.name, traits | (keeps_coulomb ? USES_PAIR : 0)});
    }
    if (force->pair)
        features.push_back({text("pair_style %s", force->pair_style), traits_of(force->pair)});
    return features;
}

// The first setting with which the two halves of Coulomb do not add up to what the whole sum gives.
const char *setting_that_needs_split(LAMMPS *lmp, const EwaldTerms &terms,
                                     const ChargedAtoms &charged) {
    const Force *force = lmp->force;
    const std::vector<Fix *> fixes = all_fixes(lmp);
    const bool adapts = std::any_of(fixes.begin(), fixes.end(), [](const Fix *fix) {
        return starts_with(fix->style, "adapt");
    });
    for (const EwaldTerm &term : terms) {
        int dimension = 0;
        auto *const *scale = static_cast<double **>(term.part.pair->extract("scale", dimension));
        for (int i = 1; scale && i <= lmp->atom->ntypes; i++)
            for (int j = i; j <= lmp->atom->ntypes; j++)
                if (adapts || (term.part.pair->setflag[i][j] && scale[i][j] != 1))
                    return "fix adapt, which can scale the pair style's Coulomb term";
        if (term.part.special_coul && !std::equal(force->special_coul + 1, force->special_coul + 4,
                                                  term.part.special_coul + 1))
            return "pair_modify special";
        if (!term.part.pair->compute_flag || !force->pair->compute_flag)
            return "pair_modify compute no";
    }
    if (!force->kspace->compute_flag)
        return "kspace_modify compute no";
    if (has_inner_level(lmp))
        return "run_style respa with an inner level";
    if (charged.have_two_terms(terms))
        return "pair_style hybrid/overlay, with two Coulomb terms between some types";
    if (charged.not_included)
        return "neigh_modify include";
    if (charged.have_no_term(terms) && lmp->comm->mode != Comm::SINGLE)
        return "comm_modify mode multi, with no Coulomb term between some types";
    return charged.lose_terms(terms) && !lmp->atom->tag_enable
               ? "excluded pairs of atoms that have no IDs"
               : nullptr;
}

// An exclusion within one set of atoms is for a rigid or frozen body, whose motion does not depend
// on its inner forces. One between two sets lets charges overlap, which bare 1/r cannot bear.
void check_exclusions_without_terms(LAMMPS *lmp, const ChargedAtoms &charged) {
    if (charged.not_included)
        fail(lmp, "kspace_style fep3m needs every charged atom in the neigh_modify include group, "
                  "or a */coul/long pair style");
    if (charged.excluded_between)
        fail(lmp, "neigh_modify exclude between two sets of charged atoms needs a */coul/long pair "
                  "style with kspace_style fep3m, to define the short-range part that they lose");
    if (charged.excluded_within)
        warn(lmp, "neigh_modify exclude does not apply to fep3m without a */coul/long pair style: "
                  "excluded pairs keep the Coulomb term that special_bonds gives them");
}

// With the pair style off, only a kspace style of the OPENMP package adds up the threads' forces.
void check_threads(LAMMPS *lmp) {
    const Force *force = lmp->force;
    if (lmp->comm->nthreads == 1 || (force->pair && force->pair->compute_flag))
        return;
    for (const char *style :
         {force->bond_style, force->angle_style, force->dihedral_style, force->improper_style})
        if (plain_name(style) != style)
            fail(lmp,
                 "With kspace_style fep3m and no active pair style, LAMMPS would lose the threads' "
                 "forces of %s: use pair_style zero, or one thread",
                 style);
}

} // namespace

Mode choose_mode(LAMMPS *lmp, Coulomb asked, const EwaldTerms &terms, const ChargedAtoms &charged) {
    check_threads(lmp);
    const std::vector<Feature> features = styles_in_use(lmp);
    const auto first = [&](int mask, int wanted) {
        const auto found =
            std::find_if(features.begin(), features.end(),
                         [&](const Feature &feature) { return (feature.traits & mask) == wanted; });
        return found == features.end() ? "" : found->name;
    };
    if (const std::string name = first(REPLACES_KSPACE, REPLACES_KSPACE); !name.empty())
        fail(lmp, "%s would replace kspace_style fep3m, which tunes itself: remove the fix",
             name.c_str());

    const int breaking = terms.empty() ? NEEDS_SPLIT : USES_PAIR;
    std::string obstacle = first(breaking, breaking);
    if (const char *setting =
            terms.empty() ? nullptr : setting_that_needs_split(lmp, terms, charged);
        setting && obstacle.empty())
        obstacle = setting;

    const bool can_split = !terms.empty() && !are_msm_terms(terms);
    if (!can_split && (asked == Coulomb::SPLIT || !obstacle.empty()))
        fail(lmp,
             "With kspace_style fep3m, %s needs a pair style that has the short-range part of "
             "Coulomb: use a */coul/long style",
             obstacle.empty() ? "coulomb split" : obstacle.c_str());
    if (asked == Coulomb::WHOLE && !obstacle.empty())
        fail(lmp,
             "kspace_style fep3m cannot keep to coulomb whole beside %s: remove those keywords, or "
             "use coulomb split",
             obstacle.c_str());
    if (terms.empty())
        check_exclusions_without_terms(lmp, charged);
    if (!can_split || asked == Coulomb::WHOLE)
        return {true, ""};
    if (asked == Coulomb::SPLIT || !obstacle.empty())
        return {false, asked == Coulomb::SPLIT ? "the keyword" : obstacle};
    const std::string unknown = first(KNOWN, 0);
    return {unknown.empty(), unknown + ", which fep3m does not know"};
}

std::string feature_that_needs_pair_loop(LAMMPS *lmp) {
    for (const Feature &feature : styles_in_use(lmp))
        if ((feature.traits & (KNOWN | USES_PAIR | NEEDS_SPLIT)) != KNOWN)
            return feature.name + (feature.traits & KNOWN ? "" : ", which fep3m does not know");
    return has_inner_level(lmp) ? "run_style respa with an inner level" : "";
}

bool command_suits_whole(LAMMPS *lmp) {
    const std::string command = current_command(lmp);
    return lmp->update->whichflag != 1 &&
           (command == "dynamical_matrix" || command == "third_order");
}

} // namespace fep3m_lammps
