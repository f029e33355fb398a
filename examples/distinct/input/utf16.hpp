#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "input/source.hpp"

namespace distinct {

/// The value of the two bytes of a UTF-16 code unit, or the four of a UTF-32 one.
constexpr char32_t code_unit(std::string_view bytes, std::endian order) {
  char32_t unit = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const char byte = bytes[order == std::endian::big ? i : bytes.size() - 1 - i];
    unit = unit << 8 | static_cast<unsigned char>(byte);
  }
  return unit;
}

/// UTF-16 text as UTF-8. Reading throws where the text is malformed.
class utf16_decoder final : public source {
 public:
  /// `units` starts after the byte-order mark of the file called `name`.
  utf16_decoder(std::shared_ptr<source> units, std::endian order, std::string name);

  std::size_t read(std::span<char> buffer) override;

 private:
  void decode_more();
  template <std::endian Order>
  std::string_view decode(std::string_view units);
  [[noreturn]] void refuse(std::string_view fault, std::uint64_t offset) const;

  std::shared_ptr<source> units_;
  std::endian order_;
  std::string name_;
  std::string input_;
  std::string output_;
  std::string_view unread_;      // the end of what was decoded into output_
  std::uint64_t offset_ = 2;     // of input_ in the file
  char32_t high_surrogate_ = 0;  // if the last unit was one
};

}  // namespace distinct
