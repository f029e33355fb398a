#pragma once

// The kinds of sketch: their types, names and stored numbers, and which of them combine.

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <type_traits>

#include <cardinality/adaptors/detail/held_sketch.hpp>
#include <cardinality/adaptors/martingale.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/estimators/adaptive_counting.hpp>
#include <cardinality/estimators/exaloglog.hpp>
#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/estimators/hyperloglog_plus_plus.hpp>
#include <cardinality/estimators/kmv.hpp>
#include <cardinality/estimators/linear_counting.hpp>
#include <cardinality/estimators/loglog.hpp>
#include <cardinality/estimators/sparse.hpp>
#include <cardinality/estimators/ultraloglog.hpp>
#include <cardinality/states/window_rule.hpp>

namespace cardinality::detail {

/// What a sketch of some kind holds.
enum class shape : std::uint8_t {
  registers,
  martingale,
  entries,
  tokens,
  adaptive,
  bitmap,
  hashes,
  sample,
  keyed,
  window
};

/// The name and the limits of a kind's size parameter.
struct size_rule {
  std::string_view name;
  std::uint64_t lowest;
  std::uint64_t highest;
  std::size_t register_bits = 0;
};

template <register_rule Rule>
inline constexpr size_rule precision_of{"precision", Rule::min_precision, Rule::max_precision,
                                        Rule::register_bits};

struct sketch_kind {
  std::uint64_t number;  ///< In stored bytes. A new kind takes the next.
  std::string_view name;
  shape holds;
  size_rule size;
  /// The dense kind that a sparse one turns into, or the kind that a martingale wraps.
  std::string_view plain{};  // NOLINT(readability-redundant-member-init): a row may omit it.
};

/// The kind whose type is `Wrapper<Estimator<Hasher>>`. Only `any_estimator` instantiates that
/// type. The table repeats the names and limits, since reading them from the types would
/// instantiate every estimator in every program.
template <template <class...> class Estimator,
          template <class> class Wrapper = std::type_identity_t>
struct kind_of : sketch_kind {
  template <hasher Hasher>
  using type = Wrapper<Estimator<Hasher>>;
};

template <class... Sketches>
struct sketch_list {
  using held = held_sketch<Sketches...>;

  static constexpr std::array names{Sketches::name()...};

  template <class Sketch>
  static constexpr bool contains = one_of<Sketch, Sketches...>;

  template <class Other>
  static constexpr bool takes =
      contains<Other> || (directly_mergeable_into<Other, Sketches> || ...);

  /// Calls `visit(std::type_identity<Sketch>())` for each type, until a call returns true.
  template <class Visit>
  static bool any(Visit visit) {
    return (visit(std::type_identity<Sketches>()) || ...);
  }
};

template <std::size_t Others, class... Estimators>
struct kind_table {
  template <hasher Hasher>
  using types = sketch_list<typename Estimators::template type<Hasher>...>;

  constexpr explicit kind_table(const std::array<sketch_kind, Others>& others,
                                Estimators... estimators)
      : all{estimators...}, estimator_names{estimators.name...} {
    for (std::size_t i = 0; i < Others; ++i) all[sizeof...(Estimators) + i] = others[i];
  }

  std::array<sketch_kind, sizeof...(Estimators) + Others> all;
  std::array<std::string_view, sizeof...(Estimators)> estimator_names;
};

// clang-format off
/// First the stored kinds that are not estimators, and then the estimators. The first estimator is
/// the one that a default-constructed `any_estimator` holds.
inline constexpr kind_table kinds{
    std::array{sketch_kind{12, "kmv_sample", shape::sample, {"hash count", 0, std::uint64_t{1} << 48}},
               sketch_kind{15, "sketch_map", shape::keyed, {"key count", 0, std::uint64_t{1} << 31}},
               sketch_kind{16, "sliding_window", shape::window, {"precision", window_rule::min_precision, window_rule::max_precision}}},
    kind_of<hyperloglog_plus_plus>{{3, "hyperloglog_plus_plus", shape::entries, precision_of<rank_rule>, "hyperloglog"}},
    kind_of<hyperloglog>{{1, "hyperloglog", shape::registers, precision_of<rank_rule>}},
    kind_of<loglog>{{2, "loglog", shape::registers, precision_of<rank_rule>}},
    kind_of<linear_counting>{{4, "linear_counting", shape::bitmap, {"bit count", min_bitmap_bits, max_bitmap_bits}}},
    kind_of<adaptive_counting>{{5, "adaptive_counting", shape::adaptive, precision_of<rank_rule>}},
    kind_of<kmv>{{6, "kmv", shape::hashes, {"k", min_k, max_k}}},
    kind_of<ultraloglog>{{7, "ultraloglog", shape::registers, precision_of<ultra_rule>}},
    kind_of<exaloglog>{{8, "exaloglog", shape::registers, precision_of<exa_rule>}},
    kind_of<hyperloglog, martingale>{{9, "martingale_hyperloglog", shape::martingale, precision_of<rank_rule>, "hyperloglog"}},
    kind_of<ultraloglog, martingale>{{10, "martingale_ultraloglog", shape::martingale, precision_of<ultra_rule>, "ultraloglog"}},
    kind_of<exaloglog, martingale>{{11, "martingale_exaloglog", shape::martingale, precision_of<exa_rule>, "exaloglog"}},
    kind_of<ultraloglog, sparse>{{13, "sparse_ultraloglog", shape::tokens, precision_of<ultra_rule>, "ultraloglog"}},
    kind_of<exaloglog, sparse>{{14, "sparse_exaloglog", shape::tokens, precision_of<exa_rule>, "exaloglog"}}};
// clang-format on

/// Every estimator, with its default storage.
template <hasher Hasher>
using every_sketch = typename decltype(kinds)::template types<Hasher>;

inline constexpr auto kinds_by_number = [] {
  std::array<const sketch_kind*, kinds.all.size() + 1> found{};
  for (const sketch_kind& kind : kinds.all) found.at(kind.number) = &kind;
  return found;
}();

/// The kind with this number, or else null.
constexpr const sketch_kind* kind_numbered(std::uint64_t number) noexcept {
  return number < kinds_by_number.size() ? kinds_by_number[static_cast<std::size_t>(number)]
                                         : nullptr;
}

/// The kind with this name, which must be in the table.
constexpr const sketch_kind& kind_named(std::string_view name) noexcept {
  const sketch_kind* kind = kinds.all.data();
  while (kind->name != name) ++kind;
  return *kind;
}

/// For a sparse kind, the name of the dense kind that it turns into. Otherwise `name` itself.
constexpr std::string_view dense_name(std::string_view name) noexcept {
  const sketch_kind& kind = kind_named(name);
  return kind.holds == shape::entries || kind.holds == shape::tokens ? kind.plain : name;
}

/// For a martingale, the name of the kind that it wraps. Otherwise `name` itself.
constexpr std::string_view mergeable_name(std::string_view name) noexcept {
  const sketch_kind& kind = kind_named(name);
  return kind.holds == shape::martingale ? kind.plain : name;
}

/// Whether a sketch of one kind can be merged into one of the other.
constexpr bool kinds_combine(std::string_view a, std::string_view b) noexcept {
  return a == b || dense_name(a) == dense_name(b);
}

inline fault kind_mismatch(std::string_view ours, std::string_view theirs) {
  return failure(errc::kind_mismatch, "expected ", ours, " but found ", theirs);
}

inline fault unmergeable(std::string_view name) {
  return failure(errc::invalid_argument, name, " cannot be merged into; use its sketch()");
}

}  // namespace cardinality::detail
