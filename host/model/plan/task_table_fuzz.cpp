#include "model/plan/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  laxity::plan::check_any_input(data, size, "fuzz.csv", {"rm"});
  return 0;
}
