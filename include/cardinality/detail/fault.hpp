#pragma once

// How the library finds, passes on and throws an error.

#include <array>
#include <bit>
#include <concepts>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <initializer_list>
#include <stdexcept>
#include <string_view>
#include <system_error>
#include <type_traits>
#include <utility>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/error.hpp>
#include <cardinality/sizes.hpp>

namespace cardinality::detail {

/// Not a `std::string`, whose code every program that can fail would have to compile.
using message_buffer = std::array<char, 1024>;

/// A text or a number in an error message. It erases the type, so that the formatting code is
/// compiled once, and not once for each check.
class message_part {
 public:
  constexpr explicit message_part(const char* text) noexcept : text_(text) {}
  constexpr explicit message_part(std::string_view text) noexcept
      : text_(text.empty() ? "" : text.data()), bits_(text.size()) {}
  constexpr explicit message_part(double real) noexcept
      : bits_(std::bit_cast<std::uint64_t>(real)), holds_(type::real) {}
  template <std::integral Integer>
  constexpr explicit message_part(Integer number) noexcept
      : bits_(static_cast<std::uint64_t>(number)),
        holds_(std::is_signed_v<Integer> ? type::integer : type::unsigned_integer) {}
  constexpr explicit message_part(sketch_size size) noexcept
      : bits_(size.value()),
        holds_(size.within(0, ~std::uint64_t{0}) ? type::unsigned_integer : type::integer) {}

  /// Appends this part to the text in `message`, truncating it if there is no room.
  void append_to(message_buffer& message) const noexcept {
    using namespace std;  // PostgreSQL's headers make `snprintf` a macro for their own function.
    char* const end = message.data() + std::strlen(message.data());
    const auto room = static_cast<std::size_t>(message.data() + message.size() - end);
    if (holds_ == type::real) {
      snprintf(end, room, "%g", std::bit_cast<double>(bits_));
    } else if (holds_ == type::integer) {
      snprintf(end, room, "%lld", static_cast<long long>(bits_));
    } else if (holds_ == type::unsigned_integer) {
      snprintf(end, room, "%llu", static_cast<unsigned long long>(bits_));
    } else {
      snprintf(end, room, "%.*s", static_cast<int>(bits_ < longest_text ? bits_ : longest_text),
               text_);
    }
  }

 private:
  enum class type : std::uint8_t { text, real, integer, unsigned_integer };

  /// A caller's text is truncated to this length, to leave room for the rest of the message.
  static constexpr std::uint64_t longest_text = 400;

  const char* text_ = nullptr;
  std::uint64_t bits_ = longest_text;  // The number, or the length of the text.
  type holds_ = type::text;
};

/// The result of a check: empty if all is well, and otherwise an error that has not been thrown. So
/// one check serves a call and its `try_` twin. It is a single pointer, since many functions pass
/// one on and nearly all of those are empty.
class fault {
 public:
  fault() = default;
  CARDINALITY_DETAIL_COLD fault(errc code, std::initializer_list<message_part> parts) {
    message_buffer message{};
    for (const message_part& part : parts) part.append_to(message);
    for (const char* ending : {": ", text_of(code)}) message_part(ending).append_to(message);
    // NOLINTNEXTLINE(bugprone-throw-keyword-missing): that is for `fail`.
    cause_ = new error(code, whole_message{message.data()});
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
  const error& operator*() const noexcept { return *cause_; }
  const error* operator->() const noexcept { return cause_; }

 private:
  [[nodiscard]] CARDINALITY_DETAIL_COLD error* clone() const { return new error(*cause_); }
  CARDINALITY_DETAIL_COLD static void destroy(const error* owned) noexcept { delete owned; }

  error* cause_ = nullptr;
};

// Parts are passed by value, so that string literals of all lengths share one instantiation.
// NOLINTBEGIN(performance-unnecessary-value-param)

/// A fault whose message is made of these parts.
template <class... Parts>
fault failure(errc code, Parts... parts) {
  return {code, {static_cast<message_part>(parts)...}};
}

/// Throws, or prints and aborts where exceptions are turned off.
template <std::derived_from<std::exception> Exception>
[[noreturn]] void throw_or_abort(const Exception& cause) {
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
  throw Exception(cause);
#else
  for (const char* text : {"cardinality: ", cause.what(), "\n"}) std::fputs(text, stderr);
  std::abort();
#endif
}

[[noreturn]] CARDINALITY_DETAIL_COLD inline void fail(const fault& found) {
  throw_or_abort(*found);
}

/// Throws as a standard container does when it would exceed its allocator's `max_size()`.
[[noreturn]] CARDINALITY_DETAIL_COLD inline void fail_as_too_long() {
  throw_or_abort(std::length_error("the sketch is larger than its allocator's max_size()"));
}

[[noreturn]] CARDINALITY_DETAIL_COLD inline void fail_with(
    errc code, std::initializer_list<message_part> parts) {
  fail({code, parts});
}

template <class... Parts>
[[noreturn]] void fail(errc code, Parts... parts) {
  fail_with(code, {static_cast<message_part>(parts)...});
}

// NOLINTEND(performance-unnecessary-value-param)

inline void fail_on(const fault& found) {
  if (found) fail(found);
}

inline std::error_code code_of(const fault& found) noexcept {
  return found ? found->code() : std::error_code();
}

/// Lets `fill` make a new value, which replaces `target` unless `fill` returns a fault.
template <class Value, std::invocable<Value&> Fill>
std::error_code replace_unless_refused(Value& target, Fill fill) {
  Value fresh;
  const fault refusal = fill(fresh);
  if (!refusal) target = std::move(fresh);
  return code_of(refusal);
}

}  // namespace cardinality::detail
