#pragma once

// The library's format for a `sketch_map`: the frame of its empty model, and a record for each key.

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <cardinality/collections/sketch_map.hpp>
#include <cardinality/io/detail/long_frames.hpp>
#include <cardinality/io/detail/window_format.hpp>
#include <cardinality/io/payloads/keyed_records.hpp>
#include <cardinality/io/payloads/keyed_values.hpp>
#include <cardinality/io/serializable.hpp>

namespace cardinality::detail {

/// No empty sketch has a longer frame.
inline constexpr std::size_t longest_model = 128;

/// A stored key type in words.
CARDINALITY_DETAIL_RARE inline std::string key_type_name(std::uint64_t type) {
  const std::uint64_t width = type / 4;
  switch (static_cast<key_sort>(type % 4)) {
    case key_sort::bytes: return width == 0 ? "text" : std::to_string(width).append(" bytes");
    case key_sort::natural: return std::string("uint").append(std::to_string(8 * width));
    case key_sort::integer: return std::string("int").append(std::to_string(8 * width));
  }
  return std::string("type ").append(std::to_string(type));
}

/// Finds the frame of the model, at the start of a map's payload.
inline fault read_model_frame(hasher_identity of_map, std::span<const std::byte>& bytes,
                              stored_sketch& model) {
  byte_reader in(bytes.first(std::min<std::size_t>(bytes.size(), longest_model)));
  const std::size_t before = in.remaining();
  read_frame(in, bytes.first(before), model);
  bytes = bytes.first(before - in.remaining());
  if (in.ok()) {
    const shape holds = kind_named(model.header.name).holds;
    in.expect(holds != shape::keyed && holds != shape::sample && holds != shape::martingale,
              "no map holds ", model.header.name);
    in.expect(model.header.hasher == of_map, "the map and its model differ in their hashers");
  }
  return in.first_fault();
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

  /// It sorts and codes only once.
  template <encoding_choice How>
  static std::vector<std::byte> to_vector(const map& from, How how) {
    std::vector<std::vector<std::byte>> pieces;
    std::size_t body_size = 0;
    write_pieces(from, order_of(from), how, [&](std::span<const std::byte> piece) {
      pieces.emplace_back(piece.begin(), piece.end());
      body_size += piece.size();
    });
    std::vector<std::byte> frame(frame_size(body_size));
    write_frame(frame, [&pieces](byte_writer& out) {
      out.require_version(keyed_version);
      for (const auto& piece : pieces) out.bytes(piece);
    });
    return frame;
  }

  template <class Stream>
  static void write_to(Stream& stream, const map& from, encoding how) {
    write_long_frame(stream, keyed_version, [&, order = order_of(from)](const auto& sink) {
      write_pieces(from, order, how, sink);
    });
  }

  /// `source` is a span of bytes or a stream.
  template <class Source, class... Options>
  static fault read(Source& source, memory_budget budget, std::optional<map>& result,
                    const hasher_type& hash, Options&&... options) {
    return open(source, budget,
                [&](auto& payload, const sketch_header& header, auto model_bytes,
                    stored_sketch& stored) -> fault {
                  std::optional<Sketch> model;
                  if (auto refusal = format<Sketch>::read(model_bytes, budget, model, hash,
                                                          std::forward<Options>(options)...))
                    return refusal;
                  if (!model || !model->empty()) return model_not_empty();
                  return merge_records(result.emplace(*std::move(model)), payload,
                                       model_bytes.size(), header, stored, budget);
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
    return open(source, budget,
                [&](auto& payload, const sketch_header& header, auto model_bytes,
                    stored_sketch& stored) -> fault {
                  Sketch probe = access::state(target).sets.new_sketch();
                  if (probe.name() != stored.header.name)
                    return kind_mismatch(probe.name(), stored.header.name);
                  if (auto refusal = format<Sketch>::merge(probe, model_bytes, budget))
                    return refusal;
                  if (!probe.empty()) return model_not_empty();
                  return merge_records(target, payload, model_bytes.size(), header, stored, budget);
                });
  }

 private:
  using rules = key_rules<Key>;
  using state = state_of<map>;
  using order = key_order<Key, typename map::allocator_type>;

  static constexpr auto key_width = static_cast<std::size_t>(rules::type / 4);

  static order order_of(const map& from) { return order(access::state(from).keys); }

  template <encoding_choice How>
  static void write_body(byte_writer& out, const map& from, How how) {
    out.require_version(keyed_version);
    write_pieces(from, order_of(from), how,
                 [&out](std::span<const std::byte> piece) { out.bytes(piece); });
  }

  template <encoding_choice How, class Sink>
  static void write_pieces(const map& from, const order& sorted, How how, const Sink& sink) {
    const state& held = access::state(from);
    std::array<std::byte, longest_header + longest_model> head;
    byte_writer out(head);
    write_header(out, {map::name(), from.hash_function().identity(), from.size(), rules::type});
    const std::size_t model_size =
        with_steady_sketch(held.sets.model(), [&]<class Inner>(const Inner& model) {
          const std::size_t length = format<Inner>::size(model, always_plain());
          return format<Inner>::write(std::span(head).subspan(out.size(), length), model,
                                      always_plain());
        });
    sink(std::span(head).first(out.size() + model_size));

    record_writer records(key_width);
    std::array<key_number, batch_size> batch;
    for (std::size_t first = 0; first < sorted.size(); first += batch_size) {
      const auto numbers =
          std::span(batch).first(std::min<std::size_t>(batch_size, sorted.size() - first));
      for (std::size_t i = 0; i < numbers.size(); ++i)
        simd::prefetch(&held.keys[numbers[i] = sorted[first + i]]);
      held.sets.prefetch(numbers);
      for (const key_number number : numbers) {
        if (!held.sets.counts_as_key(number)) continue;
        records.write(rules::bytes(held.keys[number]), [&](byte_writer& value) {
          return held.sets.read(
              number, [&](const auto& set) { return detail::write_value(value, set, how); });
        });
        if (records.piece().size() < frame_piece) continue;
        sink(records.piece());
        records.start_piece();
      }
    }
    if (!records.piece().empty()) sink(records.piece());
  }

  /// Checks the frame and the headers, and returns `use(payload, header, model's bytes, model)`.
  template <class Use>
  static fault open(std::span<const std::byte> bytes, memory_budget /*budget*/, Use use) {
    stored_sketch stored;
    if (auto refusal = read_only_frame(bytes, stored)) return refusal;
    whole_payload payload{stored.payload};
    return open_model(payload, sketch_header(stored.header), stored, use);
  }

  template <input_stream Stream, class Use>
  static fault open(Stream& stream, memory_budget budget, Use use) {
    long_payload payload(stream);
    sketch_header header;
    if (auto refusal = payload.open(budget.limit, header)) return refusal;
    stored_sketch stored;
    return payload.close(open_model(payload, header, stored, use));
  }

  template <class Payload, class Use>
  static fault open_model(Payload& payload, const sketch_header& header, stored_sketch& model,
                          Use use) {
    if (header.name != map::name()) return kind_mismatch(map::name(), header.name);
    if (header.option != rules::type) {
      return failure(errc::kind_mismatch, "expected keys of ", key_type_name(rules::type).c_str(),
                     " but found keys of ", key_type_name(header.option).c_str());
    }
    auto model_bytes = payload.from(0, longest_model);
    if (auto refusal = read_model_frame(header.hasher, model_bytes, model)) return refusal;
    return use(payload, header, model_bytes, model);
  }

  template <class Payload>
  static fault merge_records(map& target, Payload& payload, std::uint64_t offset,
                             const sketch_header& header, stored_sketch& stored,
                             memory_budget budget) {
    state& held = access::state(target);
    const auto records = [&] { return record_reader(payload, offset, header.size, key_width); };
    if constexpr (window_sketch<Sketch>) {
      stored_clock clock{};
      if (auto refusal = read_model_clock(stored, clock)) return refusal;
      return check_and_merge(records, window_value_reader(clock.rule), held, header, budget, 0);
    } else {
      return read_innermost(held.sets.model(), [&]<class Own>(const Own& model) -> fault {
        if constexpr (estimator<Own>) {
          return check_and_merge(records, value_reader<Own>(stored, model), held, header, budget,
                                 model.memory_usage() - sizeof model);
        } else {
          return unmergeable(Own::name());
        }
      });
    }
  }

  /// It checks all records, and that a map of them is within the budget, before it merges any.
  template <class MakeRecords, class Values>
  static fault check_and_merge(const MakeRecords& make_records, Values values, state& held,
                               const sketch_header& header, memory_budget budget,
                               std::uint64_t heap_bytes) {
    if (auto refusal = check_records(make_records(), values, held, heap_bytes)) return refusal;
    heap_bytes += state::table_type::bytes_for(static_cast<std::size_t>(header.size));
    if (auto refusal = budget.refusal_of(heap_bytes)) return refusal;
    values.start_merge(held);
    return merge_checked(make_records(), values, held);
  }

  template <class Records, class Values>
  static fault check_records(Records records, Values& values, const state& held,
                             std::uint64_t& heap_bytes) {
    typename decltype(held.sets)::footprint footprint(held.sets.model());
    while (const std::size_t count = records.next_batch()) {
      for (std::size_t i = 0; i < count; ++i) {
        heap_bytes += state::table_type::far_bytes_of(rules::from_bytes(records.key_at(i)));
        if (auto refusal =
                values.check_value(records.value_at(i).form, records.value_at(i).bytes, footprint))
          return refusal;
      }
    }
    heap_bytes += footprint.bytes();
    return records.finish();
  }

  template <class Records, class Values>
  static fault merge_checked(Records records, Values& values, state& held) {
    fault refusal;
    std::array<typename rules::packed, batch_size> keys;
    while (const std::size_t count = refusal ? 0 : records.next_batch()) {
      for (std::size_t i = 0; i < count; ++i) keys[i] = rules::from_bytes(records.key_at(i));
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
};

}  // namespace cardinality::detail
