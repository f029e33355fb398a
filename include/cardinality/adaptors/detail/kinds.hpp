#pragma once

// Which kinds of sketch combine, where they are known only by name.

#include <array>
#include <string_view>

#include <cardinality/detail/fault.hpp>

namespace cardinality::detail {

/// The names of `every_sketch`. Asking the types would instantiate all of them in every program.
inline constexpr std::array<std::string_view, 13> sketch_names{"hyperloglog_plus_plus",
                                                               "hyperloglog",
                                                               "loglog",
                                                               "linear_counting",
                                                               "adaptive_counting",
                                                               "kmv",
                                                               "ultraloglog",
                                                               "exaloglog",
                                                               "martingale_hyperloglog",
                                                               "martingale_ultraloglog",
                                                               "martingale_exaloglog",
                                                               "sparse_ultraloglog",
                                                               "sparse_exaloglog"};

/// The name of the kind whose registers a sparse one turns into, or else the same name.
constexpr std::string_view dense_name(std::string_view name) noexcept {
  constexpr std::string_view prefix = "sparse_";
  if (name == "hyperloglog_plus_plus") return "hyperloglog";
  return name.starts_with(prefix) ? name.substr(prefix.size()) : name;
}

/// Whether a sketch of one kind can be merged into one of the other.
constexpr bool kinds_combine(std::string_view a, std::string_view b) noexcept {
  return a == b || dense_name(a) == dense_name(b);
}

/// The name of a martingale's sketch, or else the same name.
constexpr std::string_view mergeable_name(std::string_view name) noexcept {
  constexpr std::string_view prefix = "martingale_";
  return name.starts_with(prefix) ? name.substr(prefix.size()) : name;
}

inline fault kind_mismatch(std::string_view ours, std::string_view theirs) {
  return failure(errc::kind_mismatch, "expected ", ours, " but found ", theirs);
}

inline fault unmergeable(std::string_view name) {
  return failure(errc::invalid_argument, name, " cannot be merged into; use its sketch()");
}

}  // namespace cardinality::detail
