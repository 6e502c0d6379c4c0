#include "model/plan/fuzzing.hpp"

// Half of the inputs go below a header, which mutations alone would seldom find.
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  const std::string text =
      (size % 2 == 0 ? "|Task|T|C|Priority|\n|-|-|-|-|\n|a|5|1|2|\n" : "") + std::string(data, size);
  laxity::plan::check_any_input(text, "fuzz.md", {.scheduler = "fp", .unit = "ms"});
  return 0;
}
