#include "input/text_file.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "input/decoders.hpp"
#include "input/encoding.hpp"

namespace distinct {
namespace {

std::optional<std::string> doubt_about(std::string_view head, const read_options& options) {
  if (options.doubt != nullptr) {
    if (auto doubt = options.doubt(head, head.size() < peekable::head_size)) return doubt;
  }
  if (options.ends == newlines && looks_zero_terminated(head))
    return "it starts with NULs and no line end; if NULs end its records, give -z";
  return std::nullopt;
}

}  // namespace

std::shared_ptr<source> text_of(std::shared_ptr<peekable> opened, const read_options& options) {
  std::shared_ptr<peekable> content = unpacked(std::move(opened));
  const std::string_view head = content->peek();
  const auto [mark_size, encoding_name] = detect_encoding(head, content->name(), options.ends);
  if (encoding_name.empty() && options.warn != nullptr) {
    if (const auto doubt = doubt_about(head, options))
      options.warn(content->name() + ": warning: " + *doubt);
  }
  content->skip(mark_size);
  if (encoding_name.empty()) return content;
  return as_utf8(std::move(content), std::string(encoding_name), mark_size);
}

}  // namespace distinct
