#pragma once

#include <optional>

#include <cardinality/interop/datasketches/hll.hpp>
#include <cardinality/interop/datasketches/hll_reader.hpp>
#include <cardinality/interop/datasketches/hll_writer.hpp>
#include <cardinality/interop/datasketches/trailing_bytes.hpp>
#include <cardinality/interop/detail/foreign_format.hpp>

namespace cardinality::detail {

struct datasketches_hll_image {
  static void write(byte_writer& out, const datasketches::hll& sketch, encoding how) {
    hll_image::writer(out, access::state(sketch), how == encoding::compact).write();
  }

  static void read(byte_reader& in, std::optional<datasketches::hll>& result,
                   datasketches::hasher hash) {
    in.refuse(seed_mismatch(hash, datasketches::hasher()));
    hll_image::reader(in, access::state(result.emplace())).read();
    refuse_second_image(in, hll_image::expect_preamble);
  }
};

template <>
struct format<datasketches::hll> : foreign_format<datasketches::hll, datasketches_hll_image> {};

}  // namespace cardinality::detail
