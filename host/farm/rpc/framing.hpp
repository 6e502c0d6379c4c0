// A frame is a length of four bytes, most significant first, and then that many bytes.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace laxity::rpc {

std::string frame(std::string_view payload);

class FrameDecoder {
 public:
  void feed(std::string_view bytes);
  // Nothing until a frame is whole. Throws InputError as soon as a header states a length above the limit,
  // after which the stream cannot be followed.
  std::optional<std::string> next(std::size_t limit);
  bool inside_frame() const { return consumed_ < buffer_.size(); }

 private:
  std::string buffer_;
  std::size_t consumed_ = 0;
};

}  // namespace laxity::rpc
