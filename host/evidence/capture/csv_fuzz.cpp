#include "evidence/capture/formats.hpp"
#include "evidence/capture/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) try {
  using namespace laxity::capture;
  check_promises(*open_csv({{data, size}, "fuzz"}, size % 2 ? std::optional(24e6) : std::nullopt));
  return 0;
} catch (const laxity::InputError&) {
  return 0;
}
