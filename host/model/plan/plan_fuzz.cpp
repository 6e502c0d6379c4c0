#include "model/plan/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  laxity::plan::check_any_input({data, size}, "fuzz.yaml", {});
  return 0;
}
