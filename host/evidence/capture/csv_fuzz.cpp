#include "evidence/capture/formats.hpp"
#include "evidence/capture/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) try {
  using namespace laxity::capture;
  const auto open = [&] { return laxity::text::LineReader({data, size}, "fuzz"); };
  check_promises(*open_csv(open, options_for(size)));
  return 0;
} catch (const laxity::InputError&) {
  return 0;
}
