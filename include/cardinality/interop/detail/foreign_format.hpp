#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <optional>
#include <span>
#include <tuple>

#include <cardinality/detail/fault.hpp>
#include <cardinality/estimators/detail/interface.hpp>
#include <cardinality/io/frame/byte_reader.hpp>
#include <cardinality/io/frame/byte_writer.hpp>
#include <cardinality/io/serializable.hpp>

namespace cardinality::detail {

/// A `format` made of `Image::write(out, sketch, how)` and `Image::read(in, result, hasher, ...)`.
template <class Sketch, class Image>
struct foreign_format {
  static std::size_t size(const Sketch& sketch, encoding how) {
    byte_writer measure;
    Image::write(measure, sketch, how);
    return measure.size();
  }

  static std::size_t write(std::span<std::byte> bytes, const Sketch& sketch, encoding how) {
    byte_writer out(bytes);
    Image::write(out, sketch, how);
    return out.size();
  }

  template <class... Options>
  static fault read(std::span<const std::byte> bytes, memory_budget budget,
                    std::optional<Sketch>& result, const typename Sketch::hasher_type& hash,
                    const Options&... options) {
    byte_reader in(bytes, budget);
    if (in.expect(!bytes.empty(), "there is no data")) Image::read(in, result, hash, options...);
    in.expect_memory(0);  // Even an empty sketch takes the bytes of its object.
    return in.first_fault();
  }

  /// Leaves in `in` the reason why `read` would refuse its bytes, if it would.
  static void validate(byte_reader& in, const typename Sketch::hasher_type& hash) {
    std::optional<Sketch> unused;
    Image::read(in, unused, hash);
  }

  static std::tuple<> options_of(const Sketch& /*sketch*/) noexcept { return {}; }

  static fault merge(Sketch& sketch, std::span<const std::byte> bytes, memory_budget budget) {
    std::optional<Sketch> other;
    if (auto refusal = read(bytes, budget, other, sketch.hash_function()); refusal || !other)
      return refusal;
    return access::merge(sketch, *other);
  }
};

/// DataSketches ignores the bytes after an image, since its buffers are often padded or hold
/// leftovers. So do we, unless `read_preamble` finds a second sketch there, which would otherwise
/// be lost silently.
template <std::invocable<byte_reader&> ReadPreamble>
void refuse_second_image(byte_reader& in, ReadPreamble read_preamble) {
  const auto rest = in.take(in.remaining(), "the padding");
  const auto start =
      std::ranges::find_if(rest, [](std::byte each) { return each != std::byte{0}; });
  if (start == rest.end()) return;
  const auto starts_an_image = [&](auto first) {
    byte_reader next({first, rest.end()});  // NOLINT(misc-const-correctness): reading changes it.
    read_preamble(next);
    return next.ok();
  };
  // redis-cli puts a newline after each value.
  in.expect(!starts_an_image(start) && !(*start == std::byte{'\n'} && starts_an_image(start + 1)),
            "a second sketch follows the first; this format holds one");
}

}  // namespace cardinality::detail
