// What the bench can carry.
#include <fmt/core.h>

#include "bench/target/session.hpp"
#include "model/plan/trace_load.hpp"
#include "wire/frame.hpp"

namespace laxity::target {
namespace {

double seconds(Duration time) { return std::chrono::duration<double>(time).count(); }

}  // namespace

std::vector<std::string> predict_shortfalls(const plan::Plan& plan, const bench::Fixture& fixture) {
  std::vector<std::string> shortfalls;
  const double bytes = plan::trace_records(plan) * 4 * wire::trace_frame_words / wire::records_per_frame;
  const double link = fixture.baud / 10.0;
  // The link idles between transfers. The target's buffer holds what a short run sends in excess.
  constexpr double usable = 0.85;
  constexpr double buffered_bytes = 7000;
  if (bytes > usable * link * seconds(plan.duration) + buffered_bytes) {
    shortfalls.push_back(fmt::format(
        "the trace needs about {:.0f} kB/s and the serial link carries {:.0f} kB/s at {} baud, so records "
        "may be lost and the run inconclusive. Use longer periods, or a higher baud rate in the image and "
        "the fixture",
        bytes / seconds(plan.duration) / 1000, link / 1000, fixture.baud));
  }
  if (fixture.sample_rate_hz < least_sample_rate_hz) {
    shortfalls.push_back(
        fmt::format("a sample rate of {} Hz misses the pins' shortest codes, which makes the run "
                    "inconclusive. Use {} MHz or more",
                    fixture.sample_rate_hz, least_sample_rate_hz / 1'000'000));
  }
  return shortfalls;
}

}  // namespace laxity::target
