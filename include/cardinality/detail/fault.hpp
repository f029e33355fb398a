#pragma once

// How the library finds, passes on and throws an error.

#include <array>
#include <bit>
#include <concepts>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>
#include <string>
#include <string_view>
#include <system_error>
#include <type_traits>
#include <utility>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/error.hpp>

namespace cardinality::detail {

/// A text or a number in an error message. Checks are many, and each only lists its parts, so that
/// the code which joins them is compiled once.
class message_part {
 public:
  constexpr explicit message_part(std::string_view text) noexcept : text_(text) {}
  constexpr explicit message_part(const char* text) noexcept : text_(text) {}
  constexpr explicit message_part(double real) noexcept
      : bits_(std::bit_cast<std::uint64_t>(real)), holds_(type::real) {}
  template <std::integral Integer>
  constexpr explicit message_part(Integer number) noexcept
      : bits_(static_cast<std::uint64_t>(number)),
        holds_(std::is_signed_v<Integer> ? type::integer : type::natural) {}

  void append_to(std::string& message) const {
    using namespace std;  // PostgreSQL's headers make `snprintf` a macro for a function of their
                          // own.
    std::array<char, 32> digits{};
    if (holds_ == type::real) {
      snprintf(digits.data(), digits.size(), "%g", std::bit_cast<double>(bits_));
    } else if (holds_ == type::integer) {
      snprintf(digits.data(), digits.size(), "%lld", static_cast<long long>(bits_));
    } else if (holds_ == type::natural) {
      snprintf(digits.data(), digits.size(), "%llu", static_cast<unsigned long long>(bits_));
    }
    message.append(text_).append(digits.data());
  }

 private:
  enum class type : std::uint8_t { text, real, integer, natural };

  std::string_view text_;
  std::uint64_t bits_ = 0;
  type holds_ = type::text;
};

/// The result of a check: empty if all is well, and otherwise an error that has not been thrown. So
/// one check serves a call and its `try_` twin. It is a single pointer, since many functions pass
/// one on and nearly all of those are empty.
class fault {
 public:
  struct cause {
    errc code;
    std::string message;
  };

  fault() = default;
  CARDINALITY_DETAIL_RARE fault(errc code, std::initializer_list<message_part> parts) {
    std::string message;
    for (const message_part& part : parts) part.append_to(message);
    cause_ = new cause{code, std::move(message)};
  }
  fault(const fault& other) : cause_(other ? other.clone() : nullptr) {}
  fault(fault&& other) noexcept : cause_(std::exchange(other.cause_, nullptr)) {}
  fault& operator=(fault other) noexcept {
    std::swap(cause_, other.cause_);
    return *this;
  }
  ~fault() {
    if (cause_ != nullptr) destroy(cause_);
  }

  explicit operator bool() const noexcept { return cause_ != nullptr; }
  const cause* operator->() const noexcept { return cause_; }

 private:
  [[nodiscard]] CARDINALITY_DETAIL_RARE cause* clone() const { return new cause(*cause_); }
  CARDINALITY_DETAIL_RARE static void destroy(const cause* owned) noexcept { delete owned; }

  cause* cause_ = nullptr;
};

// Parts go by value, so that literals of all lengths share one instance.
// NOLINTBEGIN(performance-unnecessary-value-param)

/// A fault whose message is made of these parts.
template <class... Parts>
fault failure(errc code, Parts... parts) {
  return {code, {static_cast<message_part>(parts)...}};
}

/// Throws, or prints and aborts where exceptions are turned off.
[[noreturn]] CARDINALITY_DETAIL_RARE inline void fail(const fault& found) {
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
  throw error(found->code, found->message);
#else
  const std::string message = error(found->code, found->message).what();
  std::fputs(("cardinality: " + message + '\n').c_str(), stderr);
  std::abort();
#endif
}

template <class... Parts>
[[noreturn]] void fail(errc code, Parts... parts) {
  fail(failure(code, parts...));
}

// NOLINTEND(performance-unnecessary-value-param)

inline void fail_on(const fault& found) {
  if (found) fail(found);
}

inline std::error_code code_of(const fault& found) noexcept {
  return found ? make_error_code(found->code) : std::error_code();
}

}  // namespace cardinality::detail
