#include "pair_terms.h"

#include <array>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <utility>

#include "atom.h"
#include "force.h"

#include "style_traits.h"

namespace fep3m_lammps {
namespace {

const struct KnownStyle {
    const char *name;
    fep3m_form form;
} known_styles[] = {{"PairLJCut", FEP3M_FORM_12_6},
                    {"PairLJCutCoulLong", FEP3M_FORM_12_6},
                    {"PairLJCutTIP4PLong", FEP3M_FORM_12_6},
                    {"PairLJCharmmCoulLong", FEP3M_FORM_12_6_ENERGY_SWITCH},
                    {"PairLJCharmmfswCoulLong", FEP3M_FORM_12_6_FORCE_SWITCH},
                    {"PairLJClass2CoulLong", FEP3M_FORM_9_6},
                    {"PairBuck", FEP3M_FORM_BORN},
                    {"PairBuckCoulLong", FEP3M_FORM_BORN},
                    {"PairBorn", FEP3M_FORM_BORN},
                    {"PairBornCoulLong", FEP3M_FORM_BORN}};

const KnownStyle *find_style(const Pair *pair) {
    const std::string name = class_of(pair);
    for (const KnownStyle &style : known_styles)
        for (const char *suffix : {"", "Opt", "OMP"})
            if (name == std::string(style.name) + suffix)
                return &style;
    return nullptr;
}

struct Value {
    double energy, force;
};

// Of the style's pair loop, which leaves out what lies beyond cutsq.
Value value_at(Pair *pair, int i, int j, double r) {
    double per_length = 0;
    const double energy =
        r * r < pair->cutsq[i][j] ? pair->single(0, 0, i, j, r * r, 1, 1, per_length) : 0;
    return {energy, per_length * r};
}

// Enough to tell any change of a coefficient.
std::vector<double> sample_all(LAMMPS *lmp) {
    Pair *pair = lmp->force->pair;
    std::vector<double> samples;
    for (int i = 1; i <= lmp->atom->ntypes; i++)
        for (int j = i; j <= lmp->atom->ntypes; j++)
            for (const double fraction : {0.01, 0.2}) {
                const Value value = value_at(pair, i, j, fraction * std::sqrt(pair->cutsq[i][j]));
                samples.insert(samples.end(), {value.energy, value.force});
            }
    return samples;
}

// What a style writes to a restart file. Past its end are zeros.
class RestartRecord {
public:
    RestartRecord(Pair *pair, void (Pair::*write)(FILE *)) {
        char *buffer = nullptr;
        size_t size = 0;
        if (FILE *stream = open_memstream(&buffer, &size)) {
            (pair->*write)(stream);
            std::fclose(stream);
            bytes.assign(buffer, size);
            std::free(buffer);
        }
    }

    double next() {
        double value = 0;
        if (place + sizeof value <= bytes.size())
            std::memcpy(&value, &bytes[place], sizeof value);
        place += sizeof value;
        return value;
    }

    std::string bytes;
    size_t place = 0;
};

// As in fep3m_short_range, in LAMMPS's units.
struct Term {
    double cutoff, repulsion, dispersion, decay_length, quadrupole, switch_start;
};

int repulsion_power(fep3m_form form) {
    return form == FEP3M_FORM_9_6 ? 9 : 12;
}

// Two forces fix the two coefficients, however the style has mixed them.
void fit_powers(Pair *pair, int i, int j, int power, Term &term) {
    const double far = 0.99 * (term.switch_start > 0 ? term.switch_start : term.cutoff);
    const double near = far / 16;
    const auto reduced = [&](double r) { return value_at(pair, i, j, r).force * std::pow(r, 7); };
    const double slope =
        (reduced(near) - reduced(far)) / (std::pow(near, 6 - power) - std::pow(far, 6 - power));
    term.repulsion = slope / power;
    term.dispersion = (slope * std::pow(far, 6 - power) - reduced(far)) / 6;
}

// These styles do not mix, so each pair of types has a record: a flag, and then its numbers.
Term read_exponential(RestartRecord &record, bool born) {
    Term term = {};
    record.place += sizeof(int);
    term.repulsion = record.next();
    term.decay_length = record.next();
    term.repulsion *= born ? std::exp(record.next() / term.decay_length) : 1;
    term.dispersion = record.next();
    term.quadrupole = born ? record.next() : 0;
    term.cutoff = record.next();
    return term;
}

// In the order of the loops over i and j >= i.
std::vector<Term> read_terms(LAMMPS *lmp, const KnownStyle &style, const EwaldTerms &ewald_terms) {
    Pair *pair = lmp->force->pair;
    RestartRecord settings(pair, &Pair::write_restart_settings), record(pair, &Pair::write_restart);
    record.place = settings.bytes.size();
    const bool switched =
        style.form == FEP3M_FORM_12_6_ENERGY_SWITCH || style.form == FEP3M_FORM_12_6_FORCE_SWITCH;
    const double switch_start = switched ? settings.next() : 0;
    std::vector<Term> terms;
    for (int i = 1; i <= lmp->atom->ntypes; i++)
        for (int j = i; j <= lmp->atom->ntypes; j++) {
            Term term = {};
            if (style.form == FEP3M_FORM_BORN) {
                term = read_exponential(record, starts_with(style.name, "PairBorn"));
            } else {
                term.cutoff = range_without_ewald_terms(pair, ewald_terms, i, j);
                term.switch_start = switch_start;
                if (term.cutoff > 0)
                    fit_powers(pair, i, j, repulsion_power(style.form), term);
            }
            terms.push_back(term);
        }
    return terms;
}

// LAMMPS's type 0 is there too, with no term.
bool give_terms(LAMMPS *lmp, fep3m_form form, const std::vector<Term> &terms, Solver &solver) {
    const size_t types = lmp->atom->ntypes + 1;
    const auto matrix = [&](double Term::*member, double unit) {
        std::vector<double> values(types * types);
        auto term = terms.begin();
        for (size_t i = 1; i < types; i++)
            for (size_t j = i; j < types; j++)
                values[i * types + j] = values[j * types + i] = *term++.*member / unit;
        return values;
    };
    const double unit = lmp->force->qqrd2e;
    return solver.set_short_range(
        {sizeof(fep3m_short_range), form, static_cast<int64_t>(types),
         matrix(&Term::cutoff, 1).data(), matrix(&Term::repulsion, unit).data(),
         matrix(&Term::dispersion, unit).data(), matrix(&Term::decay_length, 1).data(),
         matrix(&Term::quadrupole, unit).data(), matrix(&Term::switch_start, 1).data(),
         is_shifted(lmp->force->pair)});
}

std::string compare(LAMMPS *lmp, Solver &solver, int i, int j, const Term &term, int power) {
    constexpr int STEPS = 16, COUNT = STEPS + 3;
    Pair *pair = lmp->force->pair;
    const double range = std::sqrt(pair->cutsq[i][j]), unit = lmp->force->qqrd2e;
    const double cutoff = term.cutoff > 0 ? term.cutoff : range;
    std::array<double, COUNT> r, energy, force;
    for (int k = 0; k < STEPS; k++)
        r[k] = cutoff * (k + 1) / STEPS * (1 - 1e-9);
    r[STEPS] = cutoff * (1 + 1e-9);
    r[STEPS + 1] = (r[STEPS] + range) / 2;
    r[STEPS + 2] = (std::max(term.switch_start, cutoff / 2) + cutoff) / 2;
    solver.tabulate(i, j, COUNT, r.data(), energy.data(), force.data());
    for (int k = 0; k < COUNT && range > 0; k++) {
        const Value theirs = value_at(pair, i, j, r[k]);
        const double r3 = r[k] * r[k] * r[k], r6 = r3 * r3;
        const double wall =
            term.decay_length > 0 ? 0 : term.repulsion / r6 / (power == 9 ? r3 : r6);
        const double size = std::abs(theirs.energy) + std::abs(theirs.force) * r[k] +
                            std::abs(term.dispersion) / r6 + std::abs(wall) +
                            1e-100 * std::abs(term.repulsion);
        if (!(std::abs(unit * energy[k] - theirs.energy) +
                  std::abs(unit * force[k] - theirs.force) * r[k] <=
              1e-10 * size))
            return text("its term between the types %d and %d, which at the distance %g is not of "
                        "the expected form",
                        i, j, r[k]);
    }
    return "";
}

} // namespace

bool has_known_form(const Pair *pair) {
    return find_style(pair) != nullptr;
}

std::string PairTerms::transfer(LAMMPS *lmp, const EwaldTerms &ewald_terms, Solver &solver) {
    const KnownStyle &style = *find_style(lmp->force->pair);
    const std::vector<Term> terms = read_terms(lmp, style, ewald_terms);
    samples = sample_all(lmp);
    if (!give_terms(lmp, style.form, terms, solver))
        return "coefficients that are out of range";
    auto term = terms.begin();
    for (int i = 1; i <= lmp->atom->ntypes; i++)
        for (int j = i; j <= lmp->atom->ntypes; j++, term++)
            if (std::string fault = compare(lmp, solver, i, j, *term, repulsion_power(style.form));
                !fault.empty())
                return fault;
    return "";
}

bool PairTerms::are_current(LAMMPS *lmp) const {
    return sample_all(lmp) == samples;
}

} // namespace fep3m_lammps
