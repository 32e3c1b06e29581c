#include "fix_hooks.h"

#include "fix.h"
#include "update.h"

#include "kspace_fep3m.h"

namespace fep3m_lammps {
namespace {

class FixHooks : public Fix {
public:
    FixHooks(LAMMPS *lmp, int narg, char **arg) : Fix(lmp, narg, arg) {
        force_reneighbor = 1;
        next_reneighbor = -1;
    }

    int setmask() override {
        using namespace FixConst;
        return PRE_EXCHANGE | MIN_PRE_EXCHANGE | POST_INTEGRATE | POST_INTEGRATE_RESPA | PRE_FORCE |
               PRE_FORCE_RESPA | MIN_PRE_FORCE;
    }
    void init() override {
        next_reneighbor = -1;
        tell(&KSpaceFep3m::after_pair_init);
    }
    void setup_pre_exchange() override {
        tell(&KSpaceFep3m::before_run);
    }
    // The first that a fix hears of a run with `pre no`.
    void post_integrate() override {
        if (KSpaceFep3m *style = KSpaceFep3m::of(lmp); style && style->resume_needs_neighbours())
            next_reneighbor = update->ntimestep;
    }
    void post_integrate_respa(int, int) override {
        post_integrate();
    }
    void setup_pre_force(int) override {
        tell(&KSpaceFep3m::before_forces);
    }
    void setup_pre_force_respa(int, int) override {
        setup_pre_force(0);
    }
    void min_pre_force(int) override {
        setup_pre_force(0);
    }
    void pre_force(int) override {
        tell(&KSpaceFep3m::before_step_forces);
    }
    void pre_force_respa(int, int, int) override {
        pre_force(0);
    }
    void post_run() override {
        tell(&KSpaceFep3m::after_run);
    }

private:
    void tell(void (KSpaceFep3m::*moment)()) {
        if (KSpaceFep3m *style = KSpaceFep3m::of(lmp))
            (style->*moment)();
    }
};

} // namespace

void add_hooks(LAMMPS *lmp) {
    ensure_fix(lmp, "FEP3M", [](LAMMPS *host, int narg, char **arg) -> Fix * {
        return new FixHooks(host, narg, arg);
    });
}

} // namespace fep3m_lammps
