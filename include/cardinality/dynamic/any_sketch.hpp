#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iosfwd>
#include <memory>
#include <optional>
#include <ranges>
#include <span>
#include <string_view>
#include <system_error>
#include <vector>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/overlap.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/hash/hashed_item.hpp>
#include <cardinality/interop/arrow.hpp>
#include <cardinality/io/encoding.hpp>
#include <cardinality/io/read_limit.hpp>
#include <cardinality/sizes.hpp>

namespace cardinality {

template <hasher Hasher>
class basic_any_estimator;

namespace detail {
class any_held;
}

/// Whose hash function and bytes a sketch has: this library's, or another system's.
enum class sketch_format : std::uint8_t {
  own,
  redis,
  postgresql,
  datasketches,
  theta,
  bigquery,
  trino
};

/// The name of each format, in that order. Another system's is also the name of its sketch.
inline constexpr std::array<std::string_view, 7> format_names{
    "cardinality", "redis", "postgresql", "datasketches", "theta", "bigquery", "trino"};

/// The name of a format.
[[nodiscard]] constexpr std::string_view format_name(sketch_format format) noexcept {
  return format_names[static_cast<std::size_t>(format)];
}

/// The format called `name`. It refuses an unknown name, with a message that lists the known ones.
[[nodiscard]] sketch_format format_named(std::string_view name);

/// The names of the library's own estimators, as `any_sketch` takes them.
[[nodiscard]] std::span<const std::string_view> algorithm_names() noexcept;

/// How a sketch is made. What is left out has the default of its kind.
struct sketch_options {
  // NOLINTBEGIN(readability-redundant-member-init): a caller may then name only some.
  std::optional<sketch_size> size{};  ///< Its precision, k or bit count.
  std::optional<double> error{};      ///< In place of a size, the highest standard error.
  std::optional<std::uint64_t> seed{};
  // NOLINTEND(readability-redundant-member-init)
};

/// How stored bytes are read.
struct load_options {
  sketch_format format = sketch_format::own;

  /// The seed to read PostgreSQL and Theta bytes with, since they do not give theirs. A sketch of
  /// any other format must have this seed, if it is set.
  std::optional<std::uint64_t> seed{};  // NOLINT(readability-redundant-member-init): as above.
  read_limit limit = read_limit::none();
};

/// Any estimator of this library with `default_hasher`, a `kmv_sample`, or another system's sketch,
/// chosen at run time (type erasure). A call costs one dispatch, whatever the length of a column. A
/// call that the held kind lacks is refused, with the kind's name in the message. One that was
/// moved from can only be assigned to.
class any_sketch {
 public:
  /// An empty sketch of the recommended kind: "sparse_exaloglog" of precision 11.
  any_sketch();

  /// An empty sketch by the name of an estimator or of another system's format.
  explicit any_sketch(std::string_view name, const sketch_options& options = {});

  /// Holds this estimator, with all its options.
  explicit any_sketch(basic_any_estimator<default_hasher> held);

  /// The sketch that `bytes` hold, with the seed and the options that they carry.
  [[nodiscard]] static any_sketch load(std::span<const std::byte> bytes,
                                       const load_options& options = {});

  /// The error with which `load` would refuse `bytes`, or no error.
  [[nodiscard]] static std::error_code validate(std::span<const std::byte> bytes,
                                                const load_options& options = {});

  any_sketch(const any_sketch& other);
  any_sketch(any_sketch&& other) noexcept;
  any_sketch& operator=(const any_sketch& other);
  any_sketch& operator=(any_sketch&& other) noexcept;
  ~any_sketch();

  /// An empty sketch of the same kind, size, seed and options.
  [[nodiscard]] any_sketch emptied() const;

  /// The name of its kind, as the constructor takes it, or "kmv_sample".
  [[nodiscard]] std::string_view name() const noexcept;

  /// The format of its bytes.
  [[nodiscard]] sketch_format format() const noexcept;

  /// Its precision, k or bit count, or the number of hashes in a sample.
  [[nodiscard]] std::uint64_t size() const;

  /// The seed of its hash function.
  [[nodiscard]] std::uint64_t seed() const;

  /// Whether its estimate depends on the order of the items, as that of a martingale does.
  [[nodiscard]] bool depends_on_order() const noexcept;

  /// Counts one item. Another system's sketch takes only numbers and texts, by its own rules.
  template <item Item>
  void add(const Item& value) {
    if (format() == sketch_format::own) return add_hash(hash_item(default_hasher(seed()), value));
    with_column_of(value, [this](const arrow_column& one) { add_range(one); });
  }

  /// Counts each row of a column that is not NULL.
  void add_range(const arrow_column& items);

  /// Counts a precomputed hash, which must come from the sketch's own hash function.
  void add_hash(std::uint64_t hash);

  /// The estimated number of distinct items.
  [[nodiscard]] double estimate() const;

  /// The estimate, rounded and clamped.
  [[nodiscard]] std::uint64_t count() const;

  /// An interval that holds the true count with probability `confidence`.
  [[nodiscard]] interval bounds(double confidence = 0.95) const;

  /// The standard error at this size, as a fraction of the count.
  [[nodiscard]] double relative_error() const;

  /// Whether nothing has been counted.
  [[nodiscard]] bool empty() const;

  /// The bytes of the held sketch and of all that it owns, as a `read_limit` counts them.
  [[nodiscard]] std::size_t memory_usage() const;

  /// Adds all that `other` has seen. It refuses what the held sketch's `merge` refuses. A "kmv"
  /// that takes a sample becomes one.
  void merge(const any_sketch& other);

  /// Adds all that `other` has seen, even if their sizes differ, by the union rule of its format.
  /// The size of the result does not depend on the order in which sketches are united.
  void unite(const any_sketch& other);

  /// The sketch that the same items would have made at the size `smaller`, which must not exceed
  /// this one's.
  [[nodiscard]] any_sketch reduced(sketch_size smaller) const;

  /// A copy that can be merged into: a martingale gives its plain sketch.
  [[nodiscard]] any_sketch mergeable() const;

  /// Whether both hold the same kind of sketch, in the same state.
  [[nodiscard]] bool operator==(const any_sketch& other) const;

 private:
  friend detail::access;
  friend class any_sketch_map;

  explicit any_sketch(std::unique_ptr<detail::any_held> held) noexcept;

  /// For `cardinality::add_grouped`: adds the item of row `rows[i]` to `sketches[i]`.
  static void add_grouped(any_sketch* const* sketches, const detail::arrow_rows& items,
                          detail::selection rows);

  /// Calls `use` with a column of one row, which this sketch counts as it would `value`.
  template <item Item, std::invocable<const arrow_column&> Use>
  void with_column_of(const Item& value, Use use) const {
    if (format() == sketch_format::own) {
      use(arrow_column(std::array{hashed_item{hash_item(default_hasher(seed()), value)}}));
    } else if constexpr (detail::keyed_item<Item>) {
      with_column_of(item_key<Item>{}(value), use);
    } else if constexpr (detail::bytes_item<Item>) {
      const std::span<const std::byte> text = detail::bytes_of(value);
      use(arrow_column(
          std::array{std::string_view(reinterpret_cast<const char*>(text.data()), text.size())}));
    } else if constexpr (detail::plain_array<std::array<Item, 1>>) {
      use(arrow_column(std::array{value}));
    } else if constexpr (std::same_as<Item, bool>) {
      use(detail::boolean_column(value));
    } else {
      detail::fail(errc::invalid_argument, name(), " takes only numbers and texts");
    }
  }

  std::unique_ptr<detail::any_held> held_;
};

/// The sketch as the bytes of its format.
[[nodiscard]] std::vector<std::byte> serialize(const any_sketch& sketch,
                                               encoding how = encoding::plain);

/// Reads the bytes of the next sketch from `stream`. For another system's format that is the rest
/// of the stream, which is refused as soon as its start shows it to be damaged or beyond the limit.
[[nodiscard]] std::vector<std::byte> read_serialized(std::istream& stream,
                                                     const load_options& options);

/// The first format other than `refused` in which `bytes` appear to be a sketch, if there is one.
[[nodiscard]] std::optional<sketch_format> other_format_of(std::span<const std::byte> bytes,
                                                           sketch_format refused);

/// Unites `all` with a stored sketch, or loads the sketch into `all` if that is empty. Unlike
/// `unite`, it takes a martingale's sketch. A refusal changes nothing.
void unite_serialized(std::optional<any_sketch>& all, std::span<const std::byte> bytes,
                      const load_options& options = {});

/// Unites the stored sketch in each row of `stored` that is not NULL. Row i goes to `*unions[i]`,
/// or to `*unions[0]` if there is only one. Binary rows are bytes, and strings are texts as
/// `from_cell` reads them. A refusal names the row, as counted from `first_row`, and leaves the
/// rows before it united.
void unite_serialized(std::span<std::optional<any_sketch>* const> unions,
                      const arrow_column& stored, const load_options& options = {},
                      std::uint64_t first_row = 0);

/// The estimated number of items in each part of two sets, from any two sketches that unite.
[[nodiscard]] overlap estimate_overlap(const any_sketch& a, const any_sketch& b);

/// An interval for each part of the two sets, which holds its true count with probability
/// `confidence`.
[[nodiscard]] overlap_intervals overlap_bounds(const any_sketch& a, const any_sketch& b,
                                               double confidence = 0.95);

/// An interval that holds the share of `a` that lies in `b`, with a probability of at least
/// `confidence`.
[[nodiscard]] interval containment_bounds(const any_sketch& a, const any_sketch& b,
                                          double confidence = 0.95);

/// The items in both. Only "kmv", whose result is a sample, and "theta" have this.
[[nodiscard]] any_sketch set_intersection(const any_sketch& a, const any_sketch& b);

/// The items in `a` and not in `b`. Only "kmv", whose result is a sample, and "theta" have this.
[[nodiscard]] any_sketch set_difference(const any_sketch& a, const any_sketch& b);

}  // namespace cardinality
