#pragma once

#include <cstddef>
#include <ios>
#include <istream>
#include <sstream>
#include <string>

#include <cardinality/io/streams.hpp>

#include "io/frames.hpp"
#include "support/helpers.hpp"

namespace testing {

/// Has a read error where its text ends, as a file on a failing disk may.
class failing_buffer : public std::stringbuf {
 public:
  using std::stringbuf::stringbuf;

 private:
  int_type underflow() override { throw std::ios::failure("the disk failed"); }
};

/// Checks that a stream which did not open, or which fails, is named as the cause.
template <class Sketch>
void check_broken_streams(const Sketch& original) {
  auto unopened = stream_of(serialize(original));
  const std::string whole = unopened.str();
  unopened.setstate(std::ios::failbit);
  CHECK_REFUSED(corrupt_data, "not open", cardinality::deserialize<Sketch>(unopened));

  for (const std::size_t length : {std::size_t{0}, whole.size() / 2, whole.size() - 1}) {
    CAPTURE(length);
    failing_buffer buffer(whole.substr(0, length));
    std::istream stream(&buffer);
    CHECK_REFUSED(corrupt_data, "a read from it failed", cardinality::deserialize<Sketch>(stream));
  }
}

}  // namespace testing
