#include "sketch/stored_union.hpp"

#include <algorithm>
#include <string>
#include <string_view>

#include <cardinality/io/describe.hpp>

namespace distinct {
namespace {

using cardinality::errc;

std::span<const std::byte> bytes_of(std::string_view text) {
  return std::as_bytes(std::span(text));
}

/// Skips the newline that redis-cli puts after each value, and for each missing key. Returns
/// whether anything follows.
bool skip_newlines(std::istream& stream) {
  while (stream.peek() == '\n') stream.ignore();
  return !stream.eof();
}

/// Appends up to `count` bytes of `stream` to `bytes`, and returns whether it got all `count`.
bool append_bytes(std::istream& stream, std::size_t count, std::string& bytes) {
  char next = 0;
  for (; count > 0 && stream.get(next); --count) bytes += next;
  return count == 0;
}

/// Reads the next Redis value. It has no length field, and ends once it has covered all registers.
std::string next_redis_value(std::istream& stream) {
  constexpr std::size_t header_size = 16;
  constexpr std::size_t registers = 16384;
  std::string bytes;
  if (!append_bytes(stream, header_size, bytes)) return bytes;
  if (const bool dense = bytes[4] == 0; dense) {
    append_bytes(stream, registers * 6 / 8, bytes);
    return bytes;
  }
  const auto last = [&bytes]() -> std::size_t { return static_cast<unsigned char>(bytes.back()); };
  for (std::size_t covered = 0; covered < registers && append_bytes(stream, 1, bytes);) {
    const std::size_t code = last();
    std::size_t more = code % (code >= 0x80 ? 4 : 64);
    if (code / 64 == 1 && append_bytes(stream, 1, bytes)) more = more * 256 + last();
    covered += more + 1;
  }
  return bytes;
}

/// Whether `bytes` are a valid PostgreSQL value that serializes back to the same bytes.
bool is_as_written(std::string_view bytes, cardinality::read_limit limit) {
  const cardinality::load_options options{.format = sketch_format::postgresql, .limit = limit};
  return !sketch::validate(bytes_of(bytes), options) &&
         std::ranges::equal(serialize(sketch::load(bytes_of(bytes), options)), bytes_of(bytes));
}

/// Reads all of `stream` as one PostgreSQL value, without redis-cli's final newline. A list of
/// registers has no length field, so that newline could be mistaken for one more register.
std::string only_postgresql_value(std::istream& stream, cardinality::read_limit limit) {
  constexpr std::size_t longest = std::size_t{1} << 20;
  std::string bytes;
  append_bytes(stream, longest + 1, bytes);
  if (bytes.ends_with('\n') && !is_as_written(bytes, limit) &&
      is_as_written({bytes.data(), bytes.size() - 1}, limit)) {
    bytes.pop_back();
  }
  return bytes;
}

[[noreturn]] void refuse_mixture(const std::string& finding) {
  throw cardinality::error(
      errc::kind_mismatch,
      finding + "; keyed sketches, from --by or --by-key, merge only with each other");
}

}  // namespace

stored_union::stored_union(const load_options& options) : options_(options) {
  if (options.format != sketch_format::own)
    static_cast<void>(options.for_algorithm(format_name(options.format)));
}

void stored_union::read(std::istream& stream) {
  if (options_.format == sketch_format::own || options_.format == sketch_format::redis) {
    skip_newlines(stream);
    do {
      options_.format == sketch_format::own ? add_own(read_serialized(stream, options_))
                                            : add_sketch(bytes_of(next_redis_value(stream)));
    } while (skip_newlines(stream));
  } else if (options_.format == sketch_format::postgresql) {
    add_sketch(bytes_of(only_postgresql_value(stream, options_.limit)));
  } else {
    try {
      add_sketch(read_serialized(stream, options_));
    } catch (const cardinality::error& refusal) {
      if (options_.format != sketch_format::theta || refusal.code() != errc::hasher_mismatch) throw;
      throw refused_bytes(std::string(refusal.what()) + "; give its seed with --seed");
    }
  }
}

void stored_union::add_own(std::span<const std::byte> bytes) {
  cardinality::map_description keyed;
  const bool has_keys = !try_describe_map(bytes, keyed);
  const cardinality::description found =
      has_keys ? cardinality::description{keyed.estimator, keyed.size, keyed.hasher}
               : cardinality::describe(bytes);
  if (options_.seed.value_or(found.hasher.seed) != found.hasher.seed) {
    throw refused_bytes("the sketch has seed " + std::to_string(found.hasher.seed) +
                        ", and not that of --seed");
  }
  if (window || found.name == "sliding_window") {
    // Merging windows needs their time type at compile time, which the tool does not know.
    if (!options_.window_confidence || window || whole || by_key) {
      throw refused_bytes(
          "the tool does not merge or compare a sliding_window; `distinct inspect` reads a file "
          "that holds one alone");
    }
    window = describe_window(bytes, *options_.window_confidence, options_.limit);
    return;
  }
  try {
    has_keys ? add_map(bytes) : add_sketch(bytes);
  } catch (const cardinality::error& refusal) {
    if (refusal.code() == errc::corrupt_data || refusal.code() == errc::limit_exceeded) throw;
    if (has_keys ? !by_key : !whole) throw;
    const sketch theirs = has_keys
                              ? cardinality::any_sketch_map::load(bytes, options_.limit).model()
                              : sketch::load(bytes, options_);
    throw refused_bytes(refusal.what() +
                        advice_on_options(refusal, has_keys ? by_key->model() : *whole, theirs));
  }
}

void stored_union::add_sketch(std::span<const std::byte> bytes) {
  if (by_key) refuse_mixture("this sketch has no keys, and those before it have");
  unite_serialized(whole, bytes, options_);
  if (!whole) return;
  apply_cap(*whole, options_);
  check_memory(whole->memory_usage());
}

void stored_union::add_map(std::span<const std::byte> bytes) {
  if (whole) refuse_mixture("this sketch has keys, and those before it have none");
  if (by_key) {
    unite_serialized(*by_key, bytes, options_.limit);
  } else {
    by_key = cardinality::any_sketch_map::load(bytes, options_.limit);
  }
  apply_cap(*by_key, options_);
  if (options_.limit != cardinality::read_limit::none()) check_memory(by_key->memory_usage());
}

/// A union of samples or of sparse sketches may outgrow the limit that each of them is within.
void stored_union::check_memory(std::size_t bytes) const {
  if (bytes <= options_.limit.bytes()) return;
  throw cardinality::error(errc::limit_exceeded, "the union has grown to " + std::to_string(bytes) +
                                                     " bytes of memory, and the limit is " +
                                                     std::to_string(options_.limit.bytes()));
}

}  // namespace distinct
