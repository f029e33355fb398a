#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <type_traits>

#include <cardinality/detail/attributes.hpp>

namespace cardinality {

/// Why a call failed. The values compare with `error::code()`.
enum class errc : std::uint8_t {
  precision_out_of_range = 1,  ///< A precision, k or bit count is outside its limits.
  precision_mismatch,          ///< Two sketches differ in size.
  hasher_mismatch,             ///< Two sketches differ in hash function or seed.
  kind_mismatch,               ///< Two sketches come from different estimators.
  invalid_argument,            ///< Any other argument is unusable.
  corrupt_data,                ///< Bytes are damaged or describe an impossible sketch.
  unsupported_version,         ///< Bytes are sound, but of a format that this version lacks.
  limit_exceeded,              ///< A stored sketch needs more memory than a `read_limit` allows.
};

namespace detail {

class fault;
struct access;

/// A message that already ends in the text of its code.
struct whole_message {
  const char* text;
};

constexpr const char* text_of(errc code) noexcept {
  switch (code) {
    case errc::precision_out_of_range: return "size out of range";
    case errc::precision_mismatch: return "sizes differ";
    case errc::hasher_mismatch: return "hashers differ";
    case errc::kind_mismatch: return "kinds of sketch differ";
    case errc::invalid_argument: return "invalid argument";
    case errc::corrupt_data: return "corrupt data";
    case errc::unsupported_version: return "unsupported version";
    case errc::limit_exceeded: return "memory limit exceeded";
  }
  return "unknown error";
}

}  // namespace detail

/// The category of every `errc`.
CARDINALITY_DETAIL_SHARED inline const std::error_category& error_category() noexcept {
  struct category final : std::error_category {
    [[nodiscard]] const char* name() const noexcept override { return "cardinality"; }
    [[nodiscard]] CARDINALITY_DETAIL_COLD std::string message(int code) const override {
      return detail::text_of(static_cast<errc>(code));
    }
  };
  static const category instance;
  return instance;
}

/// Lets an `errc` convert to `std::error_code`.
inline std::error_code make_error_code(errc code) noexcept {
  return {static_cast<int>(code), error_category()};
}

/// Whether `code` means `cause`. It compares the category by name, since a DLL or a plug-in has its
/// own copy of the category at another address.
inline bool operator==(const std::error_code& code, errc cause) noexcept {
  return code.value() == static_cast<int>(cause) &&
         std::string_view(code.category().name()) == error_category().name();
}

/// What a failed call throws. `what()` names the values involved.
class CARDINALITY_DETAIL_SHARED error : public std::system_error {
 public:
  /// An error with this `code`, whose `what()` includes `message`.
  error(errc code, const std::string& message)
      : std::system_error(make_error_code(code), message) {}

 private:
  friend detail::fault;
  friend detail::access;

  /// The other constructors of the base join strings, which is slow to compile.
  error(errc code, detail::whole_message message) : std::system_error(make_error_code(code)) {
    static_cast<std::runtime_error&>(*this) = std::runtime_error(message.text);
  }
};

}  // namespace cardinality

template <>
struct std::is_error_code_enum<cardinality::errc> : std::true_type {};
