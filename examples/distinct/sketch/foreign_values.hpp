#pragma once

// Other systems' sketches on a stream, where redis-cli may have put newlines among them.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <istream>
#include <span>
#include <string>
#include <string_view>

#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>
#include <cardinality/io/streams.hpp>

#include "sketch/backends.hpp"

namespace distinct {

/// Adds up to `count` bytes of the stream, and returns whether it had so many.
inline bool append_bytes(std::istream& stream, std::size_t count, std::string& bytes) {
  char next = 0;
  for (; count > 0 && stream.get(next); --count) bytes += next;
  return count == 0;
}

/// The bytes of the next Redis value, which ends once it has given all registers.
inline std::string next_redis_value(std::istream& stream) {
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

/// Whether a server would write these bytes of a PostgreSQL value.
inline bool is_as_written(std::string_view bytes, cardinality::read_limit limit) {
  cardinality::postgresql::sketch value;
  return !try_deserialize(bytes, value, limit) &&
         std::ranges::equal(serialize(value), std::as_bytes(std::span(bytes)));
}

/// Its list of registers has no length, so the newline of redis-cli can pass for one more.
inline std::string only_postgresql_value(std::istream& stream, cardinality::read_limit limit) {
  constexpr std::size_t longest = std::size_t{1} << 20;
  std::string bytes;
  append_bytes(stream, longest + 1, bytes);
  if (bytes.ends_with('\n') && !is_as_written(bytes, limit) &&
      is_as_written({bytes.data(), bytes.size() - 1}, limit)) {
    bytes.pop_back();
  }
  return bytes;
}

/// Gives `take` each sketch of a stream. Only Redis's may be several.
template <class Estimator, class Take>
void for_each_value(std::istream& stream, cardinality::read_limit limit,
                    typename Estimator::hasher_type hash, Take take) {
  if constexpr (std::same_as<Estimator, cardinality::redis::sketch>) {
    skip_newlines(stream);
    do {
      take(cardinality::deserialize<Estimator>(next_redis_value(stream), limit, hash));
    } while (skip_newlines(stream));
  } else if constexpr (std::same_as<Estimator, cardinality::postgresql::sketch>) {
    take(cardinality::deserialize<Estimator>(only_postgresql_value(stream, limit), limit, hash));
  } else {
    take(cardinality::deserialize<Estimator>(stream, limit, hash));
  }
}

}  // namespace distinct
