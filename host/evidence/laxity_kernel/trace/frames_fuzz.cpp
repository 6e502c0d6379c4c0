#include <utility>

#include "evidence/laxity_kernel/trace/reader.hpp"

namespace {

void read_all(std::span<const std::uint8_t> bytes) {
  laxity::trace::Reader reader([&bytes] { return std::exchange(bytes, {}); }, 1);
  for (laxity::trace::Episode episode; reader.next(episode);) {
  }
  reader.ending();
}

}  // namespace

// Once as raw bytes, and once wrapped in sound frames, since no fuzzer guesses a CRC.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace laxity;
  read_all({data, size});
  std::vector<std::uint8_t> framed;
  for (std::span rest(data, size); rest.size() >= 3;) {
    const std::span payload = rest.subspan(3, std::min<std::size_t>(rest[2], rest.size() - 3));
    const auto frame =
        trace::make_frame(static_cast<wire::FrameKind>(rest[0] % 5), rest[0] < 250, rest[1] % 4U, payload);
    framed.insert(framed.end(), frame.begin(), frame.end());
    rest = rest.subspan(3 + payload.size());
  }
  read_all(framed);
  return 0;
}
