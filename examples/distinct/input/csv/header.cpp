#include "input/csv/header.hpp"

#include <algorithm>
#include <cwchar>
#include <locale>
#include <stdexcept>
#include <utility>

#include "input/line_sink.hpp"

namespace distinct {
namespace {

/// A fixed UTF-8 locale. With the user's locale, a script could match other columns elsewhere.
std::locale unicode_locale() {
  for (const char* name : {"C.UTF-8", "en_US.UTF-8"}) {
    try {
      return std::locale(name);
    } catch (const std::runtime_error&) {
      continue;
    }
  }
  return std::locale::classic();
}

/// Decodes `bytes` as UTF-8, or as Latin-1 if that fails.
std::wstring characters_of(std::string_view bytes, const std::locale& unicode) {
  std::wstring text(bytes.size(), L'\0');
  std::mbstate_t state{};
  const char* read = nullptr;
  wchar_t* written = nullptr;
  const auto outcome = std::use_facet<std::codecvt<wchar_t, char, std::mbstate_t>>(unicode).in(
      state, bytes.data(), bytes.data() + bytes.size(), read, text.data(),
      text.data() + text.size(), written);
  if (outcome == std::codecvt_base::ok && std::mbsinit(&state) != 0) return {text.data(), written};
  std::ranges::transform(bytes, text.begin(),
                         [](char byte) { return static_cast<unsigned char>(byte); });
  return text;
}

/// `name` in upper case, without surrounding spaces.
std::wstring loosened(std::string_view name) {
  static const std::locale unicode = unicode_locale();
  constexpr std::wstring_view spaces = L" \t\r\n\u00a0\ufeff";
  std::wstring text = characters_of(name, unicode);
  text.erase(text.find_last_not_of(spaces) + 1);
  text.erase(0, text.find_first_not_of(spaces));
  for (wchar_t& each : text) each = std::toupper(each, unicode);
  return text;
}

template <class Text>
std::vector<std::size_t> positions_in(const std::vector<Text>& all, const Text& wanted) {
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (all[i] == wanted) found.push_back(i);
  }
  return found;
}

}  // namespace

header::header(std::vector<std::string> names) : names_(std::move(names)) {
  for (const std::string& name : names_) loose_names_.push_back(loosened(name));
}

header header::numbered(std::size_t count) {
  std::vector<std::string> numbers;
  while (numbers.size() < count) numbers.push_back(std::to_string(numbers.size() + 1));
  return header(std::move(numbers));
}

bool header::has_all(std::span<const std::string> wanted) const {
  return std::ranges::none_of(wanted,
                              [this](const std::string& name) { return matches_of(name).empty(); });
}

std::size_t header::position_of(const std::string& wanted) const {
  const std::vector<std::size_t> found = matches_of(wanted);
  if (found.size() == 1) return found.front();
  const std::string finding = found.empty()
                                  ? "has no column " + cited(wanted)
                                  : "has " + std::to_string(found.size()) + " columns named " +
                                        cited(wanted) + ", so the name is ambiguous";
  throw std::runtime_error(finding + "; its columns are " + listed());
}

std::string header::listed() const {
  constexpr std::size_t most = 100;
  std::string list =
      distinct::listed(std::span(names_).first(std::min(names_.size(), most)), cited);
  if (names_.size() > most) list += " and " + std::to_string(names_.size() - most) + " more";
  return list;
}

std::vector<std::size_t> header::matches_of(const std::string& wanted) const {
  const std::vector<std::size_t> exact = positions_in(names_, wanted);
  return exact.empty() ? positions_in(loose_names_, loosened(wanted)) : exact;
}

}  // namespace distinct
