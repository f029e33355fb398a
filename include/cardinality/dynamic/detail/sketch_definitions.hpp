#pragma once

// The calls of `any_sketch`.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <istream>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <cardinality/adaptors/make_estimator.hpp>
#include <cardinality/dynamic/detail/held_estimator.hpp>
#include <cardinality/interop/text.hpp>
#include <cardinality/io/streams.hpp>

// NOLINTBEGIN(misc-definitions-in-headers): they are inline, or else in one file.

namespace cardinality {
namespace detail {

inline std::string listed(std::span<const std::string_view> names) {
  std::string list;
  for (const std::string_view each : names) list.append(list.empty() ? "" : ", ").append(each);
  return list;
}

inline std::optional<sketch_format> find_format(std::string_view name) noexcept {
  const auto position = std::ranges::find(format_names, name) - format_names.begin();
  if (position == std::ssize(format_names)) return std::nullopt;
  return static_cast<sketch_format>(position);
}

inline any_held::pointer make_held(std::string_view name, const sketch_options& options) {
  if (options.size && options.error)
    fail(errc::invalid_argument, "a sketch is made from a size or an error, and not from both");
  if (const auto format = find_format(name); format && format != sketch_format::own)
    return make_system(*format, options);
  if (std::ranges::count(estimator_names(), name) == 0) {
    fail(errc::invalid_argument, "no estimator is named \"", name, "\"; there are ",
         listed(estimator_names()).c_str(), ", and other systems' ",
         listed(std::span(format_names).subspan(1)).c_str());
  }
  const default_hasher hash(options.seed.value_or(0));
  if (options.error)
    return held_estimator::make(make_estimator_for_error(name, *options.error, hash));
  return held_estimator::make(options.size ? make_estimator(name, *options.size, hash)
                                           : make_estimator(name, hash));
}

inline fault load_held(std::span<const std::byte> bytes, const load_options& options,
                       any_held::pointer& loaded) {
  if (options.format != sketch_format::own) return load_system(bytes, options, loaded);
  stored_sketch stored;
  if (auto refusal = read_only_frame(bytes, stored)) return refusal;
  const default_hasher hash(options.seed.value_or(stored.header.hasher.seed));
  if (stored.header.name == kmv_sample<>::name())
    return held_sample::load(bytes, options.limit, hash, loaded);
  std::optional<any_estimator> result;
  fault refusal =
      format<any_estimator>::load(stored, {options.limit, sizeof(any_estimator)}, result, hash);
  if (!refusal && result) loaded = held_estimator::make(*std::move(result));
  return refusal;
}

/// Returns `call(a, b)` on the held sketches, and refuses two that are not alike. A "kmv" is first
/// converted to a sample if the other is one, or if `as_samples` is set.
template <class Call>
auto with_alike(const any_sketch& first, const any_sketch& second, bool as_samples, Call call) {
  const any_held& a = held_by(first);
  const any_held& b = held_by(second);
  as_samples = as_samples || a.is_sample || b.is_sample;
  const any_held::pointer sample_of_a = as_samples ? held_sample::of(a) : nullptr;
  const any_held::pointer sample_of_b = as_samples ? held_sample::of(b) : nullptr;
  const any_held& like_a = sample_of_a ? *sample_of_a : a;
  const any_held& like_b = sample_of_b ? *sample_of_b : b;
  if (!like_a.is_like(like_b)) fail(kind_mismatch(a.name(), b.name()));
  return call(like_a, like_b);
}

inline any_sketch part_of(set_operation operation, const any_sketch& a, const any_sketch& b) {
  return sketch_of(
      with_alike(a, b, true, [operation](const any_held& ours, const any_held& theirs) {
        return ours.part(operation, theirs);
      }));
}

/// Unites `all` with the sketch of one row, which is stored as text or as bytes.
inline void unite_row(std::optional<any_sketch>& all, std::string_view stored, bool is_text,
                      const load_options& options, std::uint64_t row) {
  std::span<const std::byte> bytes = bytes_of(stored);
  std::vector<std::byte> decoded;
  const auto unite = [&] {
    if (is_text) bytes = decoded = from_cell(stored);
    if (!is_text || !bytes.empty()) unite_serialized(all, bytes, options);
  };
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
  try {
    unite();
  } catch (const error& refusal) {
    std::string message = std::string("row ").append(std::to_string(row)).append(": ");
    message.append(refusal.what());
    const auto other = refusal.code() == errc::corrupt_data ? other_format_of(bytes, options.format)
                                                            : std::nullopt;
    if (other) message.append("; format='").append(format_name(*other)).append("' would read it");
    throw access::make<error>(static_cast<errc>(refusal.code().value()),
                              whole_message{message.c_str()});
  }
#else
  static_cast<void>(row);
  unite();
#endif
}

}  // namespace detail

CARDINALITY_DETAIL_DYNAMIC sketch_format format_named(std::string_view name) {
  if (const auto format = detail::find_format(name)) return *format;
  detail::fail(errc::invalid_argument, "no format is named \"", name, "\"; there are ",
               detail::listed(format_names).c_str());
}

CARDINALITY_DETAIL_DYNAMIC std::span<const std::string_view> algorithm_names() noexcept {
  return estimator_names();
}

CARDINALITY_DETAIL_DYNAMIC any_sketch::any_sketch(detail::any_held::pointer held) noexcept
    : held_(std::move(held)) {}
CARDINALITY_DETAIL_DYNAMIC any_sketch::any_sketch() : any_sketch(sparse<exaloglog<>>(11)) {}
CARDINALITY_DETAIL_DYNAMIC any_sketch::any_sketch(std::string_view name,
                                                  const sketch_options& options)
    : held_(detail::make_held(name, options)) {}
CARDINALITY_DETAIL_DYNAMIC any_sketch::any_sketch(any_estimator held)
    : held_(detail::held_estimator::make(std::move(held))) {}

CARDINALITY_DETAIL_DYNAMIC any_sketch::any_sketch(const any_sketch& other)
    : held_(other.held_->clone()) {}
CARDINALITY_DETAIL_DYNAMIC any_sketch::any_sketch(any_sketch&& other) noexcept = default;
CARDINALITY_DETAIL_DYNAMIC any_sketch& any_sketch::operator=(const any_sketch& other) {
  if (this != &other) held_ = other.held_->clone();
  return *this;
}
CARDINALITY_DETAIL_DYNAMIC any_sketch& any_sketch::operator=(any_sketch&& other) noexcept = default;
CARDINALITY_DETAIL_DYNAMIC any_sketch::~any_sketch() = default;

CARDINALITY_DETAIL_DYNAMIC any_sketch any_sketch::load(std::span<const std::byte> bytes,
                                                       const load_options& options) {
  detail::any_held::pointer loaded;
  detail::fail_on(detail::load_held(bytes, options, loaded));
  return any_sketch(std::move(loaded));
}

CARDINALITY_DETAIL_DYNAMIC std::error_code any_sketch::validate(std::span<const std::byte> bytes,
                                                                const load_options& options) {
  detail::any_held::pointer unused;
  return detail::code_of(detail::load_held(bytes, options, unused));
}

CARDINALITY_DETAIL_DYNAMIC any_sketch any_sketch::emptied() const {
  return any_sketch(held_->emptied());
}
CARDINALITY_DETAIL_DYNAMIC any_sketch any_sketch::reduced(sketch_size smaller) const {
  return any_sketch(held_->reduced(smaller));
}
CARDINALITY_DETAIL_DYNAMIC any_sketch any_sketch::mergeable() const {
  return any_sketch(held_->mergeable());
}

CARDINALITY_DETAIL_DYNAMIC std::string_view any_sketch::name() const noexcept {
  return held_->name();
}
CARDINALITY_DETAIL_DYNAMIC sketch_format any_sketch::format() const noexcept {
  return held_->format;
}
CARDINALITY_DETAIL_DYNAMIC std::uint64_t any_sketch::size() const { return held_->size(); }
CARDINALITY_DETAIL_DYNAMIC std::uint64_t any_sketch::seed() const { return held_->seed(); }
CARDINALITY_DETAIL_DYNAMIC bool any_sketch::depends_on_order() const noexcept {
  return held_->depends_on_order();
}

CARDINALITY_DETAIL_DYNAMIC void any_sketch::add_range(const arrow_column& items) {
  held_->add_range(items);
}
CARDINALITY_DETAIL_DYNAMIC void any_sketch::add_hash(std::uint64_t hash) { held_->add_hash(hash); }

CARDINALITY_DETAIL_DYNAMIC void any_sketch::add_grouped(any_sketch* const* sketches,
                                                        const detail::arrow_rows& items,
                                                        detail::selection rows) {
  const auto held_at = [sketches](std::size_t i) { return sketches[i]->held_.get(); };
  if (detail::held_estimator::add_to_recommended(held_at, items, rows)) return;
  std::array<detail::any_held*, detail::block_size> alike;
  for (std::size_t first = 0, count = 0; first < rows.size(); first += count) {
    const detail::any_held& model = *held_at(first);
    const std::uint64_t its_seed = model.seed();
    for (count = 0; first + count < rows.size(); ++count) {
      alike[count] = held_at(first + count);
      if (!alike[count]->is_like(model) || alike[count]->seed() != its_seed) break;
    }
    model.add_grouped(alike.data(), items, rows.subspan(first, count));
  }
}

CARDINALITY_DETAIL_DYNAMIC double any_sketch::estimate() const { return held_->estimate(); }
CARDINALITY_DETAIL_DYNAMIC std::uint64_t any_sketch::count() const {
  return detail::rounded_count(estimate());
}
CARDINALITY_DETAIL_DYNAMIC interval any_sketch::bounds(double confidence) const {
  return held_->bounds(confidence);
}
CARDINALITY_DETAIL_DYNAMIC double any_sketch::relative_error() const {
  return held_->relative_error();
}
CARDINALITY_DETAIL_DYNAMIC bool any_sketch::empty() const { return held_->empty(); }
CARDINALITY_DETAIL_DYNAMIC std::size_t any_sketch::memory_usage() const {
  return held_->memory_usage();
}
CARDINALITY_DETAIL_DYNAMIC bool any_sketch::operator==(const any_sketch& other) const {
  return held_->is_like(*other.held_) && held_->equals(*other.held_);
}

CARDINALITY_DETAIL_DYNAMIC void any_sketch::merge(const any_sketch& other) {
  held_->is_like(*other.held_) ? held_->merge(*other.held_) : unite(other);
}

CARDINALITY_DETAIL_DYNAMIC void any_sketch::unite(const any_sketch& other) {
  if (held_->is_like(*other.held_)) {
    held_->unite(*other.held_);
  } else {
    *this = detail::part_of(detail::set_operation::either, *this, other);
  }
}

CARDINALITY_DETAIL_DYNAMIC std::vector<std::byte> serialize(const any_sketch& sketch,
                                                            encoding how) {
  return detail::held_by(sketch).to_bytes(how);
}

CARDINALITY_DETAIL_DYNAMIC std::vector<std::byte> read_serialized(std::istream& stream,
                                                                  const load_options& options) {
  if (options.format == sketch_format::own) return read_serialized(stream, options.limit);
  std::vector<std::byte> bytes;
  detail::fail_on(detail::read_system(stream, options, bytes));
  return bytes;
}

CARDINALITY_DETAIL_DYNAMIC std::optional<sketch_format> other_format_of(
    std::span<const std::byte> bytes, sketch_format refused) {
  for (std::size_t number = 0; number < format_names.size(); ++number) {
    // The format is only a guess, so the check gets a small memory limit.
    const load_options guess{static_cast<sketch_format>(number), {}, read_limit(1 << 20)};
    if (guess.format == refused) continue;
    const std::error_code refusal = any_sketch::validate(bytes, guess);
    if (!refusal || refusal == errc::limit_exceeded || refusal == errc::hasher_mismatch)
      return guess.format;
  }
  return std::nullopt;
}

CARDINALITY_DETAIL_DYNAMIC void unite_serialized(std::optional<any_sketch>& all,
                                                 std::span<const std::byte> bytes,
                                                 const load_options& options) {
  if (!all) {
    all = any_sketch::load(bytes, options);
  } else if (all->format() != options.format ||
             !detail::held_by(*all).unite_stored(bytes, options.limit)) {
    all->unite(any_sketch::load(bytes, options));
  }
}

CARDINALITY_DETAIL_DYNAMIC void unite_serialized(std::span<std::optional<any_sketch>* const> unions,
                                                 const arrow_column& stored,
                                                 const load_options& options,
                                                 std::uint64_t first_row) {
  const detail::arrow_rows& rows = detail::access::rows(stored);
  const auto part = detail::key_part_of(rows);
  if (!part || (part->sort != detail::key_sort::bytes && part->sort != detail::key_sort::null))
    detail::refuse_type(rows, "stored sketches");
  if (unions.size() != 1 && unions.size() != rows.size()) {
    detail::fail(errc::invalid_argument, "there are ", rows.size(), " sketches but ", unions.size(),
                 " unions");
  }
  const bool is_text = rows.type_name().find("string") != std::string_view::npos;
  const auto unite = [&](detail::selection some) {
    std::array<std::string_view, detail::batch_size> values;
    rows.write_texts(some, values.data());
    for (std::size_t i = 0; i < some.size(); ++i) {
      detail::unite_row(*unions[unions.size() == 1 ? 0 : some[i]], values[i], is_text, options,
                        first_row + some[i]);
    }
  };
  detail::for_each_selection<detail::batch_size>(unite, rows);
}

CARDINALITY_DETAIL_DYNAMIC overlap estimate_overlap(const any_sketch& a, const any_sketch& b) {
  return detail::with_alike(
      a, b, false, [](const auto& ours, const auto& theirs) { return ours.overlap_with(theirs); });
}

CARDINALITY_DETAIL_DYNAMIC overlap_intervals overlap_bounds(const any_sketch& a,
                                                            const any_sketch& b,
                                                            double confidence) {
  return detail::with_alike(a, b, false, [confidence](const auto& ours, const auto& theirs) {
    return ours.overlap_bounds_with(theirs, confidence);
  });
}

CARDINALITY_DETAIL_DYNAMIC interval containment_bounds(const any_sketch& a, const any_sketch& b,
                                                       double confidence) {
  return detail::with_alike(a, b, false, [confidence](const auto& ours, const auto& theirs) {
    return ours.containment_bounds_in(theirs, confidence);
  });
}

CARDINALITY_DETAIL_DYNAMIC any_sketch set_intersection(const any_sketch& a, const any_sketch& b) {
  return detail::part_of(detail::set_operation::both, a, b);
}

CARDINALITY_DETAIL_DYNAMIC any_sketch set_difference(const any_sketch& a, const any_sketch& b) {
  return detail::part_of(detail::set_operation::first_only, a, b);
}

}  // namespace cardinality

// NOLINTEND(misc-definitions-in-headers)
