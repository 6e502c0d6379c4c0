#include "evidence/capture/fuzzing.hpp"
#include "evidence/capture/logic2_binary.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) try {
  using namespace laxity::capture;
  static const laxity::ScratchFolder folder;
  // Up to a second mark the input is one channel's file, and from there on another's.
  const std::string_view input(data, size);
  const std::size_t second = std::min(input.find(logic2_magic, 1), size);
  laxity::write_file(folder / "digital_0.bin", input.substr(0, second));
  laxity::write_file(folder / "digital_1.bin", input.substr(second == size ? 0 : second));
  check_promises(*open_recording(folder.path(), options_for(size)));
  return 0;
} catch (const laxity::InputError&) {
  return 0;
}
