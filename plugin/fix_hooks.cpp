#include "fix_hooks.h"

#include "fix.h"
#include "update.h"

#include "kspace_fep3m.h"

namespace fep3m_lammps {
namespace {

constexpr const char *HOOKS_ID = "FEP3M";

class FixHooks : public Fix {
public:
    FixHooks(LAMMPS *lmp, int narg, char **arg) : Fix(lmp, narg, arg) {
        force_reneighbor = 1;
        next_reneighbor = -1;
    }

    int setmask() override {
        using namespace FixConst;
        return PRE_EXCHANGE | MIN_PRE_EXCHANGE | POST_INTEGRATE | POST_INTEGRATE_RESPA | PRE_FORCE |
               PRE_FORCE_RESPA | MIN_PRE_FORCE | PRE_NEIGHBOR | POST_NEIGHBOR;
    }
    void init() override {
        next_reneighbor = -1;
        tell(&KSpaceFep3m::after_pair_init);
    }
    void setup_pre_exchange() override {
        tell(&KSpaceFep3m::before_run);
    }
    void setup_pre_neighbor() override {
        tell(&KSpaceFep3m::before_first_neighbours);
    }
    void setup_post_neighbor() override {
        tell(&KSpaceFep3m::after_first_neighbours);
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
    ensure_fix(lmp, HOOKS_ID, [](LAMMPS *host, int narg, char **arg) -> Fix * {
        return new FixHooks(host, narg, arg);
    });
}

void move_hooks_last(LAMMPS *lmp) {
    if (dynamic_cast<FixHooks *>(all_fixes(lmp).back()))
        return;
    lmp->modify->delete_fix(HOOKS_ID);
    add_hooks(lmp);
}

} // namespace fep3m_lammps
