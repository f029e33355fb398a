#pragma once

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

}  // namespace cardinality::detail
