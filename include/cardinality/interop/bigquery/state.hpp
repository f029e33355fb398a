#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <cardinality/detail/fault.hpp>
#include <cardinality/interop/detail/plus_plus_state.hpp>
#include <cardinality/io/frame/byte_writer.hpp>
#include <cardinality/states/size_checks.hpp>

namespace cardinality {
namespace bigquery {

/// The type of the items that a sketch counts, numbered as in its bytes. ZetaSketch has further
/// numbers. A loaded sketch keeps such a number, and then accepts no items.
// NOLINTNEXTLINE(performance-enum-size): private types are above 1000.
enum class value_type : std::uint32_t {
  unknown = 0,  ///< The first item decides.
  int64 = 8,
  string_or_bytes = 11,
};

/// All that a sketch is made from. BigQuery lets only the first be chosen.
struct parameters {
  /// 4 to 24, of which BigQuery takes 10 and up.
  int precision = 15;
  /// From `precision` up to 25, or 0 for a sketch that is never sparse. The default is computed at
  /// initialisation, so assigning `precision` later does not update it.
  int sparse_precision = std::min<int>(precision + 5, 25);
  value_type type = value_type::unknown;

  /// Whether all three members are equal.
  friend constexpr bool operator==(const parameters&, const parameters&) = default;
};

}  // namespace bigquery

namespace detail {

/// BigQuery's sketch turns "normal", or dense, once its sparse data would take 3/4 of a byte for
/// each register. Measuring that data takes a sort. So our table goes on until it would be too
/// large even at one byte for each entry, and whatever reads the state goes through `as_stored`.
struct bigquery_state : plus_plus_state {
  static constexpr int min_precision = 4;
  static constexpr int max_precision = 24;
  static constexpr int max_sparse_precision = 25;
  static constexpr std::uint64_t most_values = ~std::uint64_t{0} >> 1;

  explicit bigquery_state(const bigquery::parameters& chosen) noexcept
      : plus_plus_state(
            chosen.precision, chosen.sparse_precision, false,
            chosen.sparse_precision == 0 ? 0 : (std::size_t{3} << chosen.precision) / 4 - 1),
        type(chosen.type),
        first_type(chosen.type) {}

  [[nodiscard]] bigquery::parameters settings() const noexcept {
    return {rule.precision, sparse_split.precision, type};
  }

  /// What marks the code of an entry that keeps its rank.
  [[nodiscard]] std::uint32_t flag() const noexcept {
    return 1U << std::max<int>(sparse_split.precision, rule.precision + 6);
  }

  /// The entries as the sparse data has them, in its order.
  [[nodiscard]] std::vector<std::uint32_t> codes() const {
    return entries.sorted([this](entry each) {
      if (tells_its_rank(each.address())) return each.address();
      const std::uint32_t index = each.address() >> (sparse_split.precision - rule.precision);
      return flag() | index << 6 | static_cast<std::uint32_t>(each.rank());
    });
  }

  /// Whether this is still a table, though BigQuery would have turned it into registers.
  [[nodiscard]] bool overdue() const {
    // An upper bound first. A gap takes a byte, and one more for each power of 128 that it reaches,
    // and the gaps add up to less than twice `flag()`.
    std::size_t bytes = entries.size();
    for (int shift = 7; shift < 32; shift += 7)
      bytes += std::min<std::size_t>(entries.size(), flag() >> (shift - 1));
    if (bytes <= limit) return false;
    byte_writer measure;
    write_gaps(measure, codes());
    return measure.size() > limit;
  }

  static void write_gaps(byte_writer& out, const std::vector<std::uint32_t>& ascending) noexcept {
    std::uint32_t last = 0;
    for (const std::uint32_t code : ascending) out.varint(code - std::exchange(last, code));
  }

  /// Returns `use(*this)`, or `use` of a dense copy if this state is `overdue()`.
  template <class Use>
  auto as_stored(Use use) const {  // NOLINT(modernize-use-nodiscard): `use` decides.
    if (!overdue()) return use(*this);
    bigquery_state normal(*this);
    normal.turn_dense();
    return use(normal);
  }

  /// The same, except that a state which is unchanged since it was loaded keeps its stored form.
  template <class Use>
  auto as_counted(Use use) const {  // NOLINT(modernize-use-nodiscard): `use` decides.
    return as_loaded ? use(*this) : as_stored(use);
  }

  /// Adds `items` to the number of values, and takes the type `of` if it has none yet.
  void note(std::uint64_t items, bigquery::value_type of) noexcept {
    values = std::min<std::uint64_t>(values + items, most_values);
    if (items > 0) as_loaded = false;
    if (type == bigquery::value_type::unknown) type = of;
  }

  [[nodiscard]] fault type_mismatch(bigquery::value_type other, errc code) const {
    if (type == other || type == bigquery::value_type::unknown ||
        other == bigquery::value_type::unknown)
      return {};
    return failure(code, "the sketch counts ", std::string_view(name_of(type)),
                   ", and cannot take ", std::string_view(name_of(other)));
  }

  [[nodiscard]] fault mismatch(const bigquery_state& other) const {
    if (auto refusal = size_mismatch("precision", rule.precision, other.rule.precision))
      return refusal;
    if (auto refusal =
            size_mismatch("sparse precision", sparse_split.precision, other.sparse_split.precision))
      return refusal;
    return type_mismatch(other.type, errc::hasher_mismatch);
  }

  void merge(const bigquery_state& other) {
    // With shorter addresses the data could fall below the limit again.
    if (other.sparse_split.precision != sparse_split.precision && other.overdue()) turn_dense();
    plus_plus_state::merge(other);
    note(other.values, other.type);
    as_loaded = false;
  }

  void clear() noexcept {
    plus_plus_state::clear();
    type = first_type;
    values = 0;
    as_loaded = false;
  }

  /// No count depends on the number of values, so that is left out.
  [[nodiscard]] bool equals(const bigquery_state& other) const {
    return type == other.type && as_stored([&other](const plus_plus_state& ours) {
             return other.as_stored(
                 [&ours](const plus_plus_state& theirs) { return ours.equals(theirs); });
           });
  }

  bigquery::value_type type;
  bigquery::value_type first_type;
  std::uint64_t values = 0;  ///< How many items were added, with repeats.
  bool as_loaded = false;

 private:
  static std::string name_of(bigquery::value_type of) {
    if (of == bigquery::value_type::int64) return "INT64";
    if (of == bigquery::value_type::string_or_bytes) return "STRING or BYTES";
    return "value type " + std::to_string(static_cast<std::uint32_t>(of));
  }
};

}  // namespace detail
}  // namespace cardinality
