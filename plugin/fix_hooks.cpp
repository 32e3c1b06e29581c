#include "fix_hooks.h"

#include "fix.h"

#include "kspace_fep3m.h"

namespace fep3m_lammps {
namespace {

class FixHooks : public Fix {
public:
    FixHooks(LAMMPS *lmp, int narg, char **arg) : Fix(lmp, narg, arg) {}

    int setmask() override {
        return FixConst::PRE_EXCHANGE | FixConst::MIN_PRE_EXCHANGE;
    }
    void init() override {
        tell(&KSpaceFep3m::after_pair_init);
    }
    void setup_pre_exchange() override {
        tell(&KSpaceFep3m::before_first_neighbour_build);
    }
    void setup(int) override {
        tell(&KSpaceFep3m::after_first_forces);
    }
    void min_setup(int) override {
        tell(&KSpaceFep3m::after_first_forces);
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
