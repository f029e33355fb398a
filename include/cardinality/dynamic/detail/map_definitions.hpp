#pragma once

// The calls of `any_sketch_map`.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <cardinality/dynamic/detail/any_map.hpp>
#include <cardinality/dynamic/detail/sketch_definitions.hpp>
#include <cardinality/io/detail/map_format.hpp>

// NOLINTBEGIN(misc-definitions-in-headers): they are inline, or else in one file.

namespace cardinality {
namespace detail {

template <class Keys>
void add_rows(any_map& map, const Keys& keys, const arrow_column& column) {
  const arrow_rows& items = access::rows(column);
  if (items.size() != keys.size())
    fail(errc::invalid_argument, "there are ", items.size(), " items but ", keys.size(), " keys");
  if (map.model.format() != sketch_format::own) {
    if (const auto row = any_map::first_row(keys, items))
      map.probe().add_range(column.slice(*row, 1));
  }
  map.fill_rows(
      keys,
      [&](const key_number* numbers, selection rows) { map.state.sets->add(numbers, items, rows); },
      items);
}

template <class Keys>
std::vector<std::size_t> insert_keys(any_map& map, const Keys& keys) {
  std::vector<std::size_t> positions;
  map.fill_rows(keys, [&positions](const key_number* numbers, selection rows) {
    positions.insert(positions.end(), numbers, numbers + rows.size());
  });
  return positions;
}

/// A copy of `map` in which each sketch is united with `model`. A martingale gives its plain
/// sketch.
inline any_sketch_map with_model(const any_sketch_map& map, const any_sketch& model) {
  if (model.format() != sketch_format::own)
    fail(errc::invalid_argument, "a map of ", model.name(), " sketches cannot change their size");
  const any_map& from = *access::held(map);
  auto changed = std::make_unique<any_map>(model, from.type);
  changed->state.fill_from(from.state.keys, from.state.sets,
                           [&](key_number ours, key_number theirs) {
                             any_sketch united = model;
                             united.unite(from.state.sets->sketch(theirs).mergeable());
                             changed->state.sets->merge(ours, united);
                           });
  return access::make<any_sketch_map>(std::move(changed));
}

/// A stored map whose start has been checked.
class stored_map {
 public:
  stored_map(std::span<const std::byte> bytes, read_limit limit) : limit_(limit) {
    stored_sketch frame;
    fail_on(read_only_frame(bytes, frame));
    payload_.bytes = frame.payload;
    fail_on(start_.read(frame.header, frame.payload));
    if (start_.model.header.name == "sliding_window")
      fail(errc::kind_mismatch, "only C++ reads a map of windows, as a sketch_map");
    any_sketch model = any_sketch::load(start_.model_bytes, {.limit = limit});
    if (!model.empty()) fail(model_not_empty());
    empty = std::make_unique<any_map>(std::move(model),
                                      key_parts(start_.keys().begin(), start_.keys().end()));
  }

  /// `map` must have the model and the key type of `empty`, and may be `empty` itself.
  void merge_into(any_map& map) {
    const std::unique_ptr<any_value_reader> values = map.state.sets->reader_of(start_.model);
    fail_on(check_records(payload_, start_, map.type, map.state.keys, *values, *values,
                          {limit_, empty->memory_usage()}));
    fail_on(merge_records(payload_, start_, *values, map.state));
  }

  std::unique_ptr<any_map> empty;

 private:
  read_limit limit_;
  whole_payload payload_;
  map_start start_;
};

}  // namespace detail

CARDINALITY_DETAIL_DYNAMIC any_sketch_map::any_sketch_map(
    std::unique_ptr<detail::any_map> held) noexcept
    : held_(std::move(held)) {}
CARDINALITY_DETAIL_DYNAMIC any_sketch_map::any_sketch_map(any_sketch model,
                                                          std::string_view key_type)
    : held_(std::make_unique<detail::any_map>(std::move(model), detail::type_named(key_type))) {}

CARDINALITY_DETAIL_DYNAMIC any_sketch_map::any_sketch_map(const any_sketch_map& other)
    : held_(std::make_unique<detail::any_map>(*other.held_)) {}
CARDINALITY_DETAIL_DYNAMIC any_sketch_map::any_sketch_map(any_sketch_map&&) noexcept = default;
CARDINALITY_DETAIL_DYNAMIC any_sketch_map& any_sketch_map::operator=(const any_sketch_map& other) {
  return *this = any_sketch_map(other);
}
CARDINALITY_DETAIL_DYNAMIC any_sketch_map& any_sketch_map::operator=(any_sketch_map&&) noexcept =
    default;
CARDINALITY_DETAIL_DYNAMIC any_sketch_map::~any_sketch_map() = default;

CARDINALITY_DETAIL_DYNAMIC any_sketch_map any_sketch_map::load(std::span<const std::byte> bytes,
                                                               read_limit limit) {
  detail::stored_map stored(bytes, limit);
  stored.merge_into(*stored.empty);
  return any_sketch_map(std::move(stored.empty));
}

CARDINALITY_DETAIL_DYNAMIC any_sketch_map any_sketch_map::emptied() const {
  return any_sketch_map(std::make_unique<detail::any_map>(model(), held_->type));
}

CARDINALITY_DETAIL_DYNAMIC const any_sketch& any_sketch_map::model() const noexcept {
  return held_->model;
}
CARDINALITY_DETAIL_DYNAMIC std::string any_sketch_map::key_type() const {
  return detail::name_of(held_->type.data());
}
CARDINALITY_DETAIL_DYNAMIC std::size_t any_sketch_map::size() const noexcept {
  return held_->state.sets.size();
}
CARDINALITY_DETAIL_DYNAMIC std::size_t any_sketch_map::memory_usage() const {
  return held_->memory_usage();
}

CARDINALITY_DETAIL_DYNAMIC void any_sketch_map::add_range(const arrow_column& keys,
                                                          const arrow_column& items) {
  detail::add_rows(*held_, detail::access::rows(keys), items);
}
CARDINALITY_DETAIL_DYNAMIC void any_sketch_map::add_range(std::span<const any_key> keys,
                                                          const arrow_column& items) {
  detail::add_rows(*held_, detail::listed_keys{keys, nullptr}, items);
}

CARDINALITY_DETAIL_DYNAMIC std::vector<std::size_t> any_sketch_map::insert_keys(
    const arrow_column& keys) {
  return detail::insert_keys(*held_, detail::access::rows(keys));
}
CARDINALITY_DETAIL_DYNAMIC std::vector<std::size_t> any_sketch_map::insert_keys(
    std::span<const any_key> keys) {
  return detail::insert_keys(*held_, detail::listed_keys{keys, nullptr});
}

CARDINALITY_DETAIL_DYNAMIC void any_sketch_map::merge(const any_key& key,
                                                      const any_sketch& sketch) {
  any_sketch alike = model();
  alike.merge(sketch);
  if (alike.name() != model().name())
    detail::fail(detail::kind_mismatch(model().name(), sketch.name()));
  if (alike.seed() != model().seed()) {
    detail::fail(errc::hasher_mismatch, "expected seed ", model().seed(), " but found seed ",
                 alike.seed());
  }
  if (alike.empty()) return;
  if (alike.format() != sketch_format::own) held_->probe().merge(alike);
  held_->fill_rows(detail::listed_keys{{&key, 1}, nullptr},
                   [&](const detail::key_number* number, detail::selection /*rows*/) {
                     held_->state.sets->merge(*number, alike);
                   });
}

CARDINALITY_DETAIL_DYNAMIC void any_sketch_map::merge(const any_sketch_map& other) {
  if (model().name() != other.model().name()) {
    detail::fail(errc::kind_mismatch, "one map has the algorithm ", model().name(),
                 " and the other has ", other.model().name());
  }
  any_sketch(model()).merge(other.model());
  if (model().seed() != other.model().seed()) {
    detail::fail(errc::hasher_mismatch, "expected seed ", model().seed(), " but found seed ",
                 other.model().seed());
  }
  if (this == &other) return;
  detail::any_map& ours = *held_;
  const detail::any_map& theirs = *other.held_;
  detail::key_parts type = ours.type_for(theirs);
  std::optional<detail::any_key_table> converted;
  if (type != theirs.type) converted.emplace(theirs.keys_as(type));
  if (theirs.item_probe && other.size() > 0) ours.probe().merge(*theirs.item_probe);
  ours.change_type(std::move(type));
  ours.state.fill_from(converted ? *converted : theirs.state.keys, theirs.state.sets,
                       [&](detail::key_number number, detail::key_number their_number) {
                         ours.state.sets->merge(number, *theirs.state.sets, their_number);
                       });
}

CARDINALITY_DETAIL_DYNAMIC void any_sketch_map::unite(const any_sketch_map& other,
                                                      read_limit limit) {
  any_sketch both = model();
  if (both != other.model()) both.unite(other.model());
  const auto fitted = [&](const any_sketch_map& map) -> std::optional<any_sketch_map> {
    if (map.model() == both) return std::nullopt;
    if (map.model().name() != both.name())
      detail::fail_on(
          detail::memory_budget{limit}.refusal_of(std::uint64_t{map.size()} * both.memory_usage()));
    return detail::with_model(map, both);
  };
  std::optional<any_sketch_map> ours = fitted(*this);
  const std::optional<any_sketch_map> theirs = fitted(other);
  (ours ? *ours : *this).merge(theirs ? *theirs : other);
  if (ours) *this = *std::move(ours);
}

CARDINALITY_DETAIL_DYNAMIC any_sketch_map any_sketch_map::reduced(sketch_size smaller) const {
  return detail::with_model(*this, model().reduced(smaller));
}

CARDINALITY_DETAIL_DYNAMIC std::optional<std::size_t> any_sketch_map::find(
    const any_key& key) const {
  detail::key_writer out;
  if (detail::write_key(out, held_->type.data(), key)) {
    const detail::key_number number = held_->state.keys.find(detail::packed_text(out.bytes()));
    if (number != detail::no_key) return number;
  } else {
    detail::key_parts given;
    detail::append_type_of(given, key);
    static_cast<void>(held_->type_for(given));  // A key of another sort is misuse, so it throws.
  }
  return std::nullopt;
}

CARDINALITY_DETAIL_DYNAMIC any_key any_sketch_map::key_at(std::size_t position) const {
  return detail::read_key(held_->type, held_->state.keys.bytes_at(held_->number_at(position)));
}
CARDINALITY_DETAIL_DYNAMIC double any_sketch_map::estimate_at(std::size_t position) const {
  return held_->state.sets->estimate(held_->number_at(position));
}
CARDINALITY_DETAIL_DYNAMIC any_sketch any_sketch_map::sketch_at(std::size_t position) const {
  return held_->state.sets->sketch(held_->number_at(position));
}
CARDINALITY_DETAIL_DYNAMIC void any_sketch_map::erase(std::size_t position) {
  held_->state.erase(held_->number_at(position));
}

CARDINALITY_DETAIL_DYNAMIC std::vector<std::size_t> any_sketch_map::sorted() const {
  const std::vector<std::uint64_t> order = key_order(held_->state.keys);
  return {order.begin(), order.end()};
}

CARDINALITY_DETAIL_DYNAMIC std::vector<std::pair<std::size_t, double>> any_sketch_map::top(
    std::size_t most) const {
  const auto estimate_of = [&sets = *held_->state.sets](detail::key_number number) {
    return sets.estimate(number);
  };
  std::vector<std::pair<std::size_t, double>> found;
  for (const auto& [estimate, number] : detail::largest_keys(held_->state.keys, most, estimate_of))
    found.emplace_back(number, estimate);
  return found;
}

CARDINALITY_DETAIL_DYNAMIC any_sketch any_sketch_map::total() const {
  return held_->state.sets->total();
}

CARDINALITY_DETAIL_DYNAMIC bool any_sketch_map::operator==(const any_sketch_map& other) const {
  if (size() != other.size() || model() != other.model() || held_->type != other.held_->type)
    return false;
  const auto& ours = held_->state;
  const auto& theirs = other.held_->state;
  for (detail::key_number number = 0; number < size(); ++number) {
    const detail::key_number found = theirs.keys.find(ours.keys[number]);
    if (found == detail::no_key || !ours.sets->equal(number, *theirs.sets, found)) return false;
  }
  return true;
}

CARDINALITY_DETAIL_DYNAMIC std::vector<std::byte> serialize(const any_sketch_map& map,
                                                            encoding how) {
  if (map.model().format() != sketch_format::own) {
    detail::fail(errc::invalid_argument, "a map of ", map.model().name(),
                 " sketches has no bytes of its own; store the sketch of each key");
  }
  const any_sketch model = map.model().mergeable();
  std::optional<any_sketch_map> plain;
  if (model.name() != map.model().name()) plain = detail::with_model(map, model);
  const any_sketch_map& written = plain ? *plain : map;
  const detail::any_map& held = *detail::access::held(written);
  std::size_t key_count = 0;
  for (detail::key_number number = 0; number < written.size(); ++number)
    key_count += held.state.sets.counts_as_key(number) ? 1U : 0U;
  return detail::map_bytes(held.state, detail::held_estimator::in(detail::held_by(model)),
                           held.type, key_count, how);
}

CARDINALITY_DETAIL_DYNAMIC void unite_serialized(any_sketch_map& map,
                                                 std::span<const std::byte> bytes,
                                                 read_limit limit) {
  detail::stored_map stored(bytes, limit);
  detail::any_map& held = *detail::access::held(map);
  if (held.model == stored.empty->model && held.type == stored.empty->type) {
    stored.merge_into(held);
  } else {
    map.unite(any_sketch_map::load(bytes, limit), limit);
  }
}

}  // namespace cardinality

// NOLINTEND(misc-definitions-in-headers)
