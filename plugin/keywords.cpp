#include "keywords.h"

#include <climits>
#include <cmath>
#include <cstdlib>
#include <initializer_list>

namespace fep3m_lammps {
namespace {

// Hands out the words of the command one by one.
class Words {
public:
    Words(LAMMPS *lmp, int narg, char **arg) : lmp(lmp), next(arg), end(arg + narg) {}

    bool done() const {
        return next == end;
    }

    const char *word(const char *what) {
        if (done())
            fail(lmp, "Illegal kspace_style fep3m command: missing value for %s", what);
        return *next++;
    }

    [[noreturn]] void reject(const char *what, const std::string &expected) const {
        fail(lmp, "Illegal kspace_style fep3m command: %s must be %s, not '%s'", what,
             expected.c_str(), next[-1]);
    }

    // Zero would tell the core to choose the value itself.
    int positive(const char *what) {
        char *rest = nullptr;
        const long value = std::strtol(word(what), &rest, 10);
        if (*rest || value < 1 || value > INT_MAX)
            reject(what, "a positive 32-bit integer");
        return static_cast<int>(value);
    }

    double fraction(const char *what) {
        char *rest = nullptr;
        const double value = std::strtod(word(what), &rest);
        if (*rest || !(value > 0 && value < 1))
            reject(what, "a number between 0 and 1");
        return value;
    }

    double not_negative(const char *what) {
        char *rest = nullptr;
        const char *given = word(what);
        const double value = std::strtod(given, &rest);
        if (*rest || rest == given || !(value >= 0))
            reject(what, "a number from 0 to 0.25");
        return value;
    }

    // The position of the next word among `names`.
    int choice(const char *what, std::initializer_list<const char *> names) {
        const std::string given = word(what);
        std::string expected = "one of";
        int index = 0;
        for (const char *name : names) {
            if (given == name)
                return index;
            expected += (index++ ? ", " : " ") + std::string(name);
        }
        reject(what, expected);
    }

private:
    LAMMPS *lmp;
    char **next, **end;
};

enum Keyword {
    ORDER,
    REACH,
    MESH,
    SCREEN,
    SOLVER,
    TABLES,
    WALL,
    OVERLAP,
    PRECISION,
    COULOMB,
    HANDOVER
};

void parse_wall(Words &words, Walls &walls) {
    Wall &wall = walls[words.choice("a wall's face", {"xlo", "xhi", "ylo", "yhi", "zlo", "zhi"})];
    if (wall.kind != FEP3M_OPEN)
        words.reject("a wall's face", "one that has no wall yet");
    wall.kind = words.choice("a wall's kind", {"potential", "field"}) ? FEP3M_WALL_FIELD
                                                                      : FEP3M_WALL_POTENTIAL;
    const char *given = words.word("wall");
    if (starts_with(given, "v_") && given[2]) {
        wall.variable = given + 2;
        return;
    }
    char *rest = nullptr;
    wall.value = std::strtod(given, &rest);
    if (*rest || rest == given || !std::isfinite(wall.value))
        words.reject("a wall's value", "a finite number or v_name");
}

void parse_keyword(Words &words, Keywords &keywords) {
    static const fep3m_solver solvers[] = {FEP3M_SOLVER_DIRECT, FEP3M_SOLVER_MULTIGRID,
                                           FEP3M_SOLVER_AMG};
    fep3m_options &fixed = keywords.fixed;
    switch (words.choice("a keyword", {"order", "reach", "mesh", "screen", "solver", "tables",
                                       "wall", "overlap", "precision", "coulomb", "handover"})) {
    case ORDER:
        fixed.order = words.positive("order");
        break;
    case REACH:
        fixed.reach = words.positive("reach");
        break;
    case MESH:
        for (int &elements : fixed.mesh)
            elements = words.positive("mesh");
        break;
    case SCREEN:
        keywords.compact = words.choice("screen", {"compact", "wide"}) == 0;
        fixed.wide = keywords.compact ? 0 : words.positive("screen wide");
        break;
    case SOLVER:
        fixed.solver = solvers[words.choice("solver", {"direct", "multigrid", "amg"})];
        break;
    case TABLES:
        keywords.tables = words.word("tables");
        break;
    case WALL:
        parse_wall(words, keywords.walls);
        break;
    case OVERLAP:
        fixed.overlap = words.not_negative("overlap");
        fixed.overlap = fixed.overlap > 0 ? fixed.overlap : FEP3M_NO_OVERLAP;
        break;
    case PRECISION:
        fixed.precision = words.choice("precision", {"auto", "mixed", "double"});
        break;
    case HANDOVER:
        keywords.hand_over = words.choice("handover", {"yes", "no"}) == 0;
        break;
    case COULOMB:
        keywords.coulomb =
            static_cast<Coulomb>(words.choice("coulomb", {"auto", "whole", "split"}));
        break;
    }
}

} // namespace

fep3m_options Keywords::options() const {
    fep3m_options options = fixed;
    options.size = sizeof options;
    options.tables = tables.empty() ? nullptr : tables.c_str();
    return options;
}

Keywords parse_keywords(LAMMPS *lmp, int narg, char **arg) {
    Words words(lmp, narg, arg);
    Keywords keywords;
    keywords.accuracy = words.fraction("the accuracy");
    while (!words.done())
        parse_keyword(words, keywords);
    return keywords;
}

} // namespace fep3m_lammps
