#pragma once

// The library's format for a `sketch_map`: the frame of its empty model, and a record for each key.

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include <cardinality/collections/sketch_map.hpp>
#include <cardinality/io/detail/long_frames.hpp>
#include <cardinality/io/detail/window_format.hpp>
#include <cardinality/io/payloads/keyed_records.hpp>
#include <cardinality/io/payloads/keyed_values.hpp>
#include <cardinality/io/payloads/map_start.hpp>
#include <cardinality/io/serializable.hpp>

namespace cardinality::detail {

/// Gives `sink` the body of a map with `key_count` keys, piece by piece. `State` is a `map_state`,
/// and `order` its `key_order`.
template <class State, serializable Model, encoding_choice How, class Sink>
void write_map_pieces(const State& held, const Model& empty, key_type type, std::size_t key_count,
                      std::span<const std::uint64_t> order, How how, const Sink& sink) {
  std::array<std::byte, longest_header + longest_map_start> head;
  byte_writer out(head);
  write_map_header(out, empty.hash_function().identity(), key_count, type);
  const std::size_t model_size = with_steady_sketch(empty, [&]<class Inner>(const Inner& model) {
    const std::size_t length = format<Inner>::size(model, always_plain());
    return format<Inner>::write(std::span(head).subspan(out.size(), length), model, always_plain());
  });
  sink(std::span(head).first(out.size() + model_size));

  record_writer records(type.front().width());
  std::array<key_number, batch_size> batch;
  for (std::size_t first = 0; first < order.size(); first += batch_size) {
    const auto numbers =
        std::span(batch).first(std::min<std::size_t>(batch_size, order.size() - first));
    for (std::size_t i = 0; i < numbers.size(); ++i)
      held.keys.prefetch(numbers[i] = static_cast<key_number>(order[first + i]));
    held.sets.prefetch(numbers);
    for (const key_number number : numbers) {
      if (!held.sets.counts_as_key(number)) continue;
      records.write(held.keys.bytes_at(number), [&](byte_writer& value) {
        return held.sets.read(number,
                              [&](const auto& set) { return write_value(value, set, how); });
      });
      if (records.piece().size() < frame_piece) continue;
      sink(records.piece());
      records.start_piece();
    }
  }
  if (!records.piece().empty()) sink(records.piece());
}

/// The whole frame of that map. It sorts and encodes only once.
template <class State, serializable Model, encoding_choice How>
std::vector<std::byte> map_bytes(const State& held, const Model& empty, key_type type,
                                 std::size_t key_count, How how) {
  std::vector<std::vector<std::byte>> pieces;
  std::size_t body_size = 0;
  const auto keep = [&](std::span<const std::byte> piece) {
    pieces.emplace_back(piece.begin(), piece.end());
    body_size += piece.size();
  };
  detail::write_map_pieces(held, empty, type, key_count, key_order(held.keys), how, keep);
  std::vector<std::byte> frame(frame_size(body_size));
  write_frame(frame, [&](byte_writer& out) {
    out.require_version(version_for(type));
    for (const auto& piece : pieces) out.bytes(piece);
  });
  return frame;
}

/// Why a map with keys of this type cannot take a stored key, if it cannot.
inline fault check_stored_key(const map_start& start, key_type type,
                              std::span<const std::byte> key) {
  if (!is_key_of(start.keys(), key)) return failure(errc::corrupt_data, "a key is malformed");
  if (is_key_of(type, key)) return {};
  return failure(errc::kind_mismatch, "a stored key of ", name_of(type.data()).c_str(),
                 " is NULL in a member that is not optional, or is a time beyond the map's range");
}

/// Checks all records of a stored map, and that a map of them is within the budget. `values` is
/// like a `value_reader`.
template <class Payload, class Table, class Values, class Footprint>
fault check_records(Payload& payload, const map_start& start, key_type type, const Table& keys,
                    Values& values, Footprint& footprint, memory_budget budget) {
  record_reader records(payload, start.records_offset, start.header.size, type.front().width());
  std::uint64_t heap_bytes = 0;
  while (const std::size_t count = records.next_batch()) {
    for (std::size_t i = 0; i < count; ++i) {
      if (needs_description(type)) {
        if (auto refusal = check_stored_key(start, type, records.key_at(i))) return refusal;
      }
      heap_bytes += keys.far_bytes_of(keys.from_bytes(records.key_at(i)));
      if (auto refusal =
              values.check_value(records.value_at(i).form, records.value_at(i).bytes, footprint))
        return refusal;
    }
  }
  if (auto refusal = records.finish()) return refusal;
  return budget.refusal_of(heap_bytes + footprint.bytes() +
                           keys.bytes_for(static_cast<std::size_t>(start.header.size)));
}

/// Merges those records, once they have been checked.
template <class Payload, class Values, class State>
fault merge_records(Payload& payload, const map_start& start, Values& values, State& held) {
  record_reader records(payload, start.records_offset, start.header.size,
                        start.keys().front().width());
  values.start_merge(held);
  fault refusal;
  std::array<typename State::packed_key, batch_size> keys;
  while (const std::size_t count = refusal ? 0 : records.next_batch()) {
    for (std::size_t i = 0; i < count; ++i) keys[i] = held.keys.from_bytes(records.key_at(i));
    const key_number before = held.keys.size();
    held.fill_batch({keys.data(), count}, [&](std::span<const key_number> numbers) {
      held.sets.prefetch(numbers);
      for (std::size_t i = 0; i < count && !refusal; ++i) {
        refusal = values.merge(records.value_at(i).form, records.value_at(i).bytes, held.sets,
                               numbers[i]);
      }
    });
    held.drop_empty_from(before);  // A window may be too old, and a forger's sketch empty.
  }
  return refusal ? refusal : records.finish();
}

template <class Key, serializable Sketch>
struct format<sketch_map<Key, Sketch>> {
  using map = sketch_map<Key, Sketch>;
  using hasher_type = typename map::hasher_type;

  static constexpr bool streamed = true;
  static constexpr bool merges = true;

  template <encoding_choice How>
  static std::size_t size(const map& from, How how) {
    return measure_frame([&](byte_writer& out) { write_body(out, from, how); });
  }

  template <encoding_choice How>
  static std::size_t write(std::span<std::byte> room, const map& from, How how) {
    return write_frame(room, [&](byte_writer& out) { write_body(out, from, how); });
  }

  template <encoding_choice How>
  static std::vector<std::byte> to_vector(const map& from, How how) {
    const state& held = access::state(from);
    return detail::map_bytes(held, held.sets.model(), type, from.size(), how);
  }

  template <class Stream>
  static void write_to(Stream& stream, const map& from, encoding how) {
    const state& held = access::state(from);
    write_long_frame(
        stream, version_for(type), [&, order = key_order(held.keys)](const auto& sink) {
          detail::write_map_pieces(held, held.sets.model(), type, from.size(), order, how, sink);
        });
  }

  /// `source` is a span of bytes or a stream.
  template <class Source, class... Options>
  static fault read(Source& source, memory_budget budget, std::optional<map>& result,
                    const hasher_type& hash, Options&&... options) {
    return open(source, budget, [&](auto& payload, map_start& start) -> fault {
      std::optional<Sketch> model;
      if (auto refusal = format<Sketch>::read(start.model_bytes, budget, model, hash,
                                              std::forward<Options>(options)...))
        return refusal;
      if (!model || !model->empty()) return model_not_empty();
      return merge_payload(result.emplace(*std::move(model)), payload, start, budget);
    });
  }

  static auto options_of([[maybe_unused]] const map& from) {
    if constexpr (std::same_as<typename map::allocator_type, std::allocator<std::byte>>) {
      return std::tuple();
    } else {
      return std::tuple(from.get_allocator());
    }
  }

  template <class Source>
  static fault merge(map& target, Source& source, memory_budget budget) {
    return open(source, budget, [&](auto& payload, map_start& start) -> fault {
      Sketch probe = access::state(target).sets.new_sketch();
      if (probe.name() != start.model.header.name)
        return kind_mismatch(probe.name(), start.model.header.name);
      if (auto refusal = format<Sketch>::merge(probe, start.model_bytes, budget)) return refusal;
      if (!probe.empty()) return model_not_empty();
      return merge_payload(target, payload, start, budget);
    });
  }

 private:
  using state = state_of<map>;

  static constexpr key_type type = key_rules<Key>::parts;

  template <encoding_choice How>
  static void write_body(byte_writer& out, const map& from, How how) {
    const state& held = access::state(from);
    out.require_version(version_for(type));
    detail::write_map_pieces(held, held.sets.model(), type, from.size(), key_order(held.keys), how,
                             [&out](std::span<const std::byte> piece) { out.bytes(piece); });
  }

  /// Checks the frame and the start of the map, and returns `use(payload, start)`.
  template <class Use>
  static fault open(std::span<const std::byte> bytes, memory_budget /*budget*/, Use use) {
    stored_sketch stored;
    if (auto refusal = read_only_frame(bytes, stored)) return refusal;
    whole_payload payload{stored.payload};
    return open_payload(payload, stored.header, use);
  }

  template <input_stream Stream, class Use>
  static fault open(Stream& stream, memory_budget budget, Use use) {
    long_payload payload(stream);
    sketch_header header;
    if (auto refusal = payload.open(budget.limit, header)) return refusal;
    return payload.close(open_payload(payload, header, use));
  }

  template <class Payload, class Use>
  static fault open_payload(Payload& payload, const sketch_header& header, Use use) {
    map_start start;
    if (auto refusal = start.read(header, payload.from(0, longest_map_start))) return refusal;
    if (auto refusal = start.mismatch(type)) return refusal;
    return use(payload, start);
  }

  /// It checks all records before it merges any.
  template <class Payload>
  static fault merge_payload(map& target, Payload& payload, map_start& start,
                             memory_budget budget) {
    state& held = access::state(target);
    const auto check_and_merge = [&](auto values, std::size_t model_heap_bytes) -> fault {
      typename decltype(held.sets)::footprint footprint(held.sets.model());
      budget.object_bytes += model_heap_bytes;
      if (auto refusal =
              detail::check_records(payload, start, type, held.keys, values, footprint, budget))
        return refusal;
      return detail::merge_records(payload, start, values, held);
    };
    if constexpr (window_sketch<Sketch>) {
      stored_clock clock{};
      if (auto refusal = read_model_clock(start.model, clock)) return refusal;
      return check_and_merge(window_value_reader(clock.rule), 0);
    } else {
      return read_innermost(held.sets.model(), [&]<class Own>(const Own& model) -> fault {
        if constexpr (estimator<Own>) {
          return check_and_merge(value_reader<Own>(start.model, model),
                                 model.memory_usage() - sizeof model);
        } else {
          return unmergeable(Own::name());
        }
      });
    }
  }
};

}  // namespace cardinality::detail
