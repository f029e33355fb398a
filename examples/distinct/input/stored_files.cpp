#include "input/stored_files.hpp"

#include <new>
#include <stdexcept>
#include <streambuf>
#include <vector>

#include <cardinality/error.hpp>

#include "input/file.hpp"

namespace distinct {
namespace {

class source_buffer final : public std::streambuf {
 public:
  explicit source_buffer(source& bytes) : bytes_(bytes), buffer_(std::size_t{1} << 16) {}

 protected:
  int_type underflow() override {
    const std::size_t count = bytes_.read(buffer_);
    setg(buffer_.data(), buffer_.data(), buffer_.data() + count);
    return count == 0 ? traits_type::eof() : traits_type::to_int_type(buffer_.front());
  }

 private:
  source& bytes_;
  std::vector<char> buffer_;
};

}  // namespace

void for_each_stream(std::span<const std::string> paths,
                     const std::function<void(std::istream&)>& read) {
  check_files(paths);
  for (const std::string& path : paths) {
    byte_counter unused = 0;
    file stored(path, unused);
    source_buffer buffer(stored);
    std::istream stream(&buffer);
    stream.exceptions(std::ios::badbit);  // Or a failed read would pass for the end of the file.
    try {
      read(stream);
    } catch (const cardinality::error& refusal) {
      throw std::runtime_error(stored.name() + ": " + refusal.what());
    } catch (const std::bad_alloc&) {
      throw std::runtime_error(stored.name() + ": there is not enough memory for its sketch");
    }
  }
}

}  // namespace distinct
