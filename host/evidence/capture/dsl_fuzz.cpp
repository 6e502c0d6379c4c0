#include "evidence/capture/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) try {
  laxity::capture::fuzz_session({data, size}, "header", {"L-0/0", "L-0/1", "L-1/0", "L-1/1"});
  return 0;
} catch (const laxity::InputError&) {
  return 0;
}
