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

std::string full_name(const void *style) {
    const char *mangled = typeid(*static_cast<const Pointers *>(style)).name();
    const std::unique_ptr<char, void (*)(void *)> demangled(
        abi::__cxa_demangle(mangled, nullptr, nullptr, nullptr), std::free);
    return demangled ? demangled.get() : "";
}

int look_up(const void *style) {
    if (starts_with(full_name(style), "fep3m_lammps::"))
        return KNOWN;
    const std::string word = " " + class_of(style) + " ";
    for (const auto &row : table)
        if ((" " + std::string(row.classes)).find(word) != std::string::npos)
            return row.traits;
    return 0;
}

} // namespace

std::string class_of(const void *style) {
    const std::string name = full_name(style), prefix = "LAMMPS_NS::";
    return starts_with(name, prefix) ? name.substr(prefix.size(), name.find('<') - prefix.size())
                                     : "";
}

int traits_of(const void *style) {
    thread_local std::unordered_map<std::type_index, int> found;
    const std::type_index type = typeid(*static_cast<const Pointers *>(style));
    const auto [entry, is_new] = found.try_emplace(type);
    if (is_new)
        entry->second = look_up(style);
    return entry->second;
}

} // namespace fep3m_lammps
