#include "evidence/capture/line_blocks.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstring>

#include "support/base/errors.hpp"

namespace laxity::capture {

LineBlocks::LineBlocks(const std::filesystem::path& path)
    : name_(path.string()), file_(std::fopen(path.c_str(), "rbe"), std::fclose), buffer_(1 << 17, '\0') {
  if (!file_) throw InputError({name_}, fmt::format("cannot be read: {}", std::strerror(errno)));
}

std::string_view LineBlocks::next() {
  filled_ -= handed_out_;
  std::memmove(buffer_.data(), buffer_.data() + handed_out_, filled_);
  for (;;) {
    filled_ += std::fread(buffer_.data() + filled_, 1, buffer_.size() - filled_, file_.get());
    if (std::ferror(file_.get())) {
      throw InputError({name_}, fmt::format("cannot be read: {}", std::strerror(errno)));
    }
    const std::string_view text(buffer_.data(), filled_);
    handed_out_ = filled_ < buffer_.size() ? filled_ : text.rfind('\n') + 1;
    if (handed_out_ > 0 || filled_ == 0) return text.substr(0, handed_out_);
    if (buffer_.size() >= longest_line) {
      throw InputError({name_},
                       fmt::format("has a line longer than the limit of {} MiB", longest_line >> 20));
    }
    buffer_.resize(buffer_.size() * 2);
  }
}

}  // namespace laxity::capture
