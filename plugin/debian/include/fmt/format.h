// For Debian 12, whose LAMMPS headers include this one without shipping it. They only mention these
// names: the plugin formats its own text. Debian 13 has the real header, which is found first.
#pragma once

namespace fmt {
class string_view;
class format_args;
template <typename... Args, typename Format>
format_args make_args_checked(const Format &, const Args &...);
class format_args {};
} // namespace fmt
