// The names that LAMMPS's headers mention. The plugin formats its own text and calls none of them.
#pragma once

namespace fmt {
class string_view;
class format_args;
template <typename... Args, typename Format>
format_args make_args_checked(const Format &, const Args &...);
class format_args {};
} // namespace fmt
