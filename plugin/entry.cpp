// The entry point for `plugin load` and LAMMPS_PLUGIN_PATH.

#include "fep3m.h"
#include "host_check.h"
#include "host_classes.h"
#include "styles.h"

namespace fep3m_lammps {
namespace {

// LAMMPS stores each factory under a generic type and casts it back before the call.
template <typename Generic, typename Factory> Generic *as_generic(Factory *factory) {
    return reinterpret_cast<Generic *>(reinterpret_cast<void (*)()>(factory));
}

void register_styles(void *lmp, void *handle, lammpsplugin_regfunc add) {
    lammpsplugin_t plugin = {};
    plugin.version = LAMMPS_VERSION;
    plugin.author = "the fep3m project";
    plugin.handle = handle;

    plugin.style = "kspace";
    plugin.name = "fep3m";
    plugin.info = "fep3m " FEP3M_VERSION " kspace style";
    plugin.creator.v1 = as_generic<lammpsplugin_factory1>(create_kspace);
    add(&plugin, lmp);

    for (const ComputeStyle &style : compute_styles()) {
        plugin.style = "compute";
        plugin.name = plugin.info = style.name;
        plugin.creator.v2 = as_generic<lammpsplugin_factory2>(style.create);
        add(&plugin, lmp);
    }
}

} // namespace
} // namespace fep3m_lammps

extern "C" const char *const fep3m_weak_names[]; // from plugin.mk

extern "C" FEP3M_API void lammpsplugin_init(void *lmp, void *handle, void *add) {
    if (fep3m_lammps::fits_host(lmp, fep3m_weak_names))
        fep3m_lammps::register_styles(lmp, handle, reinterpret_cast<lammpsplugin_regfunc>(add));
}
