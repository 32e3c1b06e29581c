#include "pair_styles.h"

#include <map>

#include "force.h"

namespace fep3m_lammps {
namespace {

// CHARMM's dihedrals, core/shell pairs at zero distance and TIP4P's geometry need their own styles.
const std::map<std::string, std::string> &ewald_styles() {
    static const std::map<std::string, std::string> styles = {
        {"born/coul/long", "born"},
        {"born/coul/long/cs", ""},
        {"born/coul/msm", "born"},
        {"buck/coul/long", "buck"},
        {"buck/coul/long/cs", ""},
        {"buck/coul/msm", "buck"},
        {"coul/long", "zero"},
        {"coul/long/cs", "zero"},
        {"coul/msm", "zero"},
        {"lj/charmm/coul/long", ""},
        {"lj/charmm/coul/msm", ""},
        {"lj/charmmfsw/coul/long", ""},
        {"lj/class2/coul/long", "lj/class2"},
        {"lj/class2/coul/long/cs", ""},
        {"lj/cut/coul/long", "lj/cut"},
        {"lj/cut/coul/long/cs", ""},
        {"lj/cut/coul/msm", "lj/cut"},
        {"lj/cut/tip4p/long", ""},
        {"lj/expand/coul/long", "lj/expand"},
        {"lj/sdk/coul/long", "lj/sdk"},
        {"lj/spica/coul/long", "lj/spica"},
        {"nm/cut/coul/long", "nm/cut"},
        {"tip4p/long", ""},
    };
    return styles;
}

// None of these reads g_ewald or holds a 1/r term between LAMMPS's charges. coul/diel does read
// the charges, but only for a short-range correction that is meant to be added to a full sum.
bool is_coulomb_free(const std::string &name) {
    static const std::string names =
        " adp agni aip/water/2dm airebo airebo/morse atm beck body/nparticle body/rounded/polygon"
        " body/rounded/polyhedron bop born born/gauss bpm/spring brownian brownian/poly buck"
        " buck/mdf colloid cosine/squared coul/diel dispersion/d3 dpd dpd/ext dpd/ext/tstat"
        " dpd/tstat drip e3b eam eam/alloy eam/cd eam/cd/old eam/fs eam/he edip edip/multi extep"
        " gauss gauss/cut gayberne gran/hertz/history gran/hooke gran/hooke/history granular gw"
        " gw/zbl harmonic/cut hbond/dreiding/lj hbond/dreiding/lj/angleoffset hbond/dreiding/morse"
        " hbond/dreiding/morse/angleoffset ilp/graphene/hbn ilp/tmd kolmogorov/crespi/full"
        " kolmogorov/crespi/z lcbop lebedeva/z lennard/mdf lepton lepton/sphere line/lj list"
        " lj/class2 lj/class2/soft lj/cubic lj/cut lj/cut/soft lj/cut/sphere lj/expand"
        " lj/expand/sphere lj/gromacs lj/mdf lj/relres lj/sdk lj/sf lj/smooth lj/smooth/linear"
        " lj/spica lj96/cut local/density lubricate lubricate/poly meam meam/c meam/ms meam/spline"
        " meam/sw/spline mie/cut mliap momb morse morse/smooth/linear morse/soft nb3b/harmonic"
        " nb3b/screened nm/cut nm/cut/split pace pedone pod polymorphic python rebo rebomos"
        " resquared saip/metal smatb smatb/single snap soft srp sw sw/angle/table sw/mod table"
        " tersoff tersoff/mod tersoff/mod/c tersoff/table tersoff/zbl threebody/table tracker"
        " tri/lj uf3 ufm vashishta vashishta/table wf/cut ylz yukawa yukawa/colloid zbl zero ";
    return names.find(" " + name + " ") != std::string::npos;
}

void check_part(LAMMPS *lmp, const PairPart &part) {
    const char *name = part.name.c_str();
    const Pair *pair = part.pair;
    if (has_ewald_term(part.name))
        return;
    if (pair->dispersionflag || pair->dipoleflag || pair->spinflag ||
        part.name.find("dipole") != std::string::npos)
        fail(lmp,
             "kspace_style fep3m has no dispersion or dipole sums, which pair style %s is made "
             "for: use a */coul/long style, or keep pppm/disp or pppm/dipole",
             name);
    // `pair_style table ... pppm` says that its tables hold a real-space Coulomb term.
    const bool splits = pair->ewaldflag || pair->pppmflag || pair->msmflag || pair->tip4pflag;
    if (is_coulomb_free(part.name) && !splits)
        return;
    const bool coulomb = splits || part.name.find("coul") != std::string::npos ||
                         part.name.find("tip4p") != std::string::npos;
    fail(lmp,
         "kspace_style fep3m computes the whole Coulomb sum, and pair style %s %s count part "
         "of it twice. Use a style with no Coulomb term, such as lj/cut, or a plain "
         "*/coul/long style",
         name, coulomb ? "would" : "is not known not to");
}

} // namespace

bool has_ewald_term(const std::string &name) {
    return ewald_styles().count(name) != 0;
}

std::string without_ewald_term(const std::string &name) {
    return ewald_styles().at(name);
}

void check_pair_styles(LAMMPS *lmp) {
    const std::string outer = plain_name(lmp->force->pair_style);
    for (const PairPart &part : pair_parts(lmp)) {
        check_part(lmp, part);
        if (!has_ewald_term(part.name))
            continue;
        if (part.hybrid_keyword && outer != "hybrid" && outer != "hybrid/overlay")
            fail(lmp,
                 "kspace_style fep3m cannot weight the Coulomb term of %s as pair style %s "
                 "does: use hybrid or hybrid/overlay",
                 part.name.c_str(), outer.c_str());
        for (int kind = 1; part.special_coul && kind <= 3; kind++)
            if (part.special_coul[kind] != lmp->force->special_coul[kind])
                fail(lmp,
                     "kspace_style fep3m takes Coulomb weights from special_bonds only: move "
                     "those of 'pair_modify pair %s special' there",
                     part.name.c_str());
    }
}

} // namespace fep3m_lammps
