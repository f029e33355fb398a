#include "input/text_file.hpp"

#include <optional>
#include <string>
#include <string_view>

#include "input/encoding.hpp"
#include "input/utf16.hpp"

namespace distinct {
namespace {

std::optional<std::string> doubt_about(std::string_view head, const read_options& options) {
  if (options.doubt != nullptr) {
    if (auto doubt = options.doubt(head, head.size() < file::head_size)) return doubt;
  }
  if (options.ends == newlines && looks_zero_terminated(head))
    return "it starts with NULs and no line end; if NULs end its records, give -z";
  return std::nullopt;
}

}  // namespace

std::shared_ptr<source> text_of(const std::shared_ptr<file>& opened, const read_options& options) {
  const std::string_view head = opened->peek();
  const auto [mark_size, utf16] = detect_encoding(head, opened->name(), options.ends);
  if (!utf16 && options.warn != nullptr) {
    if (const auto doubt = doubt_about(head, options))
      options.warn(opened->name() + ": warning: " + *doubt);
  }
  opened->skip(mark_size);
  if (utf16) return std::make_shared<utf16_decoder>(opened, *utf16, opened->name());
  return opened;
}

}  // namespace distinct
