#include "evidence/capture/formats.hpp"
#include "evidence/capture/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) try {
  using namespace laxity::capture;
  check_promises(*open_vcd({{data, size}, "fuzz"}, options_for(size)));
  return 0;
} catch (const laxity::InputError&) {
  return 0;
}
