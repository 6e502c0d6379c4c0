#include <memory>

#include "wire/frame.hpp"
#include "wire/script.hpp"

// All that the target does with bytes from its UART before it trusts them.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace laxity::wire;
  std::array<std::uint32_t, 64> buffer{};
  FrameFinder finder(buffer);
  for (std::span input(data, size); finder.next(input);) {
  }

  static const auto scenario = std::make_unique<Scenario>();
  if (!decode({data, size}, *scenario)) return 0;
  for (std::size_t id = 0; id < scenario->actors.size; ++id) {
    const Script script(*scenario, ThreadId{static_cast<std::uint8_t>(id)});
    for (Job job = script.first(); job.exists() && job.number < 20; script.advance(job)) {
      for (const Step& step :
           scenario->part(scenario->steps, &Actor::steps_end, ThreadId{static_cast<std::uint8_t>(id)})) {
        if (step.kind == Step::Kind::drawn) script.drawn_run(job);
      }
    }
  }
  return 0;
}
