// However a stream is cut into reads, the decoder finds the same frames, and any frame is safe to parse.
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "daemon.pb.h"
#include "farm/rpc/framing.hpp"
#include "support/base/errors.hpp"

namespace {

using namespace laxity;

struct Decoded {
  std::vector<std::string> frames;
  bool refused = false;
  bool operator==(const Decoded&) const = default;
};

Decoded decode(std::string_view stream, std::size_t step) {
  constexpr std::size_t limit = 1024;
  Decoded decoded;
  rpc::FrameDecoder decoder;
  try {
    for (std::size_t at = 0; at < stream.size(); at += step) {
      decoder.feed(stream.substr(at, step));
      while (const auto frame = decoder.next(limit)) decoded.frames.push_back(*frame);
    }
  } catch (const InputError&) {
    decoded.refused = true;
  }
  return decoded;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const std::string_view stream(reinterpret_cast<const char*>(data) + 1, size - 1);
  const Decoded whole = decode(stream, size);
  if (whole != decode(stream, std::size_t{1} + data[0])) std::abort();
  std::string again;
  for (const std::string& frame : whole.frames) {
    again += rpc::frame(frame);
    messages::Request().ParseFromString(frame);
    messages::Reply().ParseFromString(frame);
  }
  if (!stream.starts_with(again)) std::abort();
  return 0;
}
