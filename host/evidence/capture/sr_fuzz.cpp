#include "evidence/capture/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) try {
  laxity::capture::fuzz_session({data, size}, "metadata", {"logic-1-1", "logic-1-2"});
  return 0;
} catch (const laxity::InputError&) {
  return 0;
}
