// Adds the styles to Debian's LAMMPS, which cannot load plugins. LAMMPS calls post_create() at
// start-up and after `clear`; the definition here takes the place of the library's in any program
// that loads this code before liblammps.

#include <cstring>
#include <dlfcn.h>

#include "force.h"
#include "input.h"
#include "modify.h"

#include "host.h"
#include "host_check.h"
#include "host_classes.h"
#include "styles.h"

namespace fep3m_lammps {
namespace {

const char *file_name(const char *path) {
    const char *slash = std::strrchr(path, '/');
    return slash ? slash + 1 : path;
}

// Lets a script written for a LAMMPS with the PLUGIN package run unchanged.
class PluginCommand : public Command {
public:
    explicit PluginCommand(LAMMPS *lmp) : Command(lmp) {}

    void command(int narg, char **arg) override {
        const std::string action = narg > 0 ? arg[0] : "";
        const bool known = (action == "load" && narg > 1) || (action == "unload" && narg == 3) ||
                           action == "list" || action == "clear";
        if (!known)
            fail(lmp,
                 "Illegal plugin command: expected load FILE, unload STYLE NAME, list or clear");
        for (int i = 1; action == "load" && i < narg; i++)
            if (!std::strstr(file_name(arg[i]), "fep3m"))
                fail(lmp,
                     "Cannot load plugin %s: this LAMMPS lacks the PLUGIN package, and only "
                     "fep3m is built in",
                     arg[i]);
        note(lmp, "plugin %s: the fep3m styles are built in", arg[0]);
    }
};

void add_styles(LAMMPS *lmp) {
    (*lmp->force->kspace_map)["fep3m"] = create_kspace;
    for (const ComputeStyle &style : compute_styles())
        (*lmp->modify->compute_map)[style.name] = style.create;
    (*lmp->input->command_map)["plugin"] = [](LAMMPS *host) -> Command * {
        return new PluginCommand(host);
    };
}

} // namespace
} // namespace fep3m_lammps

__attribute__((visibility("default"))) void LAMMPS_NS::LAMMPS::post_create() {
    void *original = dlsym(RTLD_NEXT, "_ZN9LAMMPS_NS6LAMMPS11post_createEv");
    reinterpret_cast<void (*)(LAMMPS *)>(original)(this);
    // The library's soname is the same in every release, so an upgrade can swap it unnoticed.
    if (fep3m_lammps::fits_host(this))
        fep3m_lammps::add_styles(this);
}
