#include "style_traits.h"

#include <cstdlib>
#include <cstring>
#include <cxxabi.h>
#include <memory>
#include <typeindex>
#include <unordered_map>

#include "host.h"

namespace fep3m_lammps {
namespace {

const struct {
    int traits;
    const char *classes; // each followed by a space
} table[] = {
#include "styles/traits.inc"
};

int look_up(const std::type_index &type) {
    const std::unique_ptr<char, void (*)(void *)> demangled(
        abi::__cxa_demangle(type.name(), nullptr, nullptr, nullptr), std::free);
    const std::string name = demangled ? demangled.get() : "", prefix = "LAMMPS_NS::";
    if (!starts_with(name, prefix))
        return starts_with(name, "fep3m_lammps::") ? KNOWN : 0;
    const std::string word = " " + name.substr(prefix.size(), name.find('<') - prefix.size()) + " ";
    for (const auto &row : table)
        if ((" " + std::string(row.classes)).find(word) != std::string::npos)
            return row.traits;
    return 0;
}

} // namespace

int traits_of(const void *style) {
    thread_local std::unordered_map<std::type_index, int> found;
    const std::type_index type = typeid(*static_cast<const Pointers *>(style));
    const auto [entry, is_new] = found.try_emplace(type);
    if (is_new)
        entry->second = look_up(type);
    return entry->second;
}

} // namespace fep3m_lammps
