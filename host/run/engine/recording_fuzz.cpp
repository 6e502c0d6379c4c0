// Any edges, under any convention, get a verdict.
#include <fmt/core.h>
#include <fuzzer/FuzzedDataProvider.h>

#include "model/plan/reader.hpp"
#include "run/engine/judging.hpp"
#include "run/engine/recording.hpp"
#include "support/base/errors.hpp"

namespace {

using namespace laxity;
using std::chrono::microseconds;

class DrawnRecording final : public capture::Recording {
 public:
  explicit DrawnRecording(FuzzedDataProvider& data)
      : sample_(microseconds{data.PickValueInArray({1, 20, 300})}) {
    std::array<std::optional<bool>, 5> levels;
    for (std::uint32_t i = 0; data.remaining_bytes() > 0; ++i) {
      const auto code = data.ConsumeIntegral<std::uint8_t>();
      const std::uint32_t channel = i < levels.size() && code < 200 ? i : code % levels.size();
      std::optional<bool>& level = levels[channel];
      const std::int64_t step = i < levels.size() ? 0 : data.ConsumeIntegral<std::uint8_t>();
      end_ += sample_ * (step < 128 ? step : (step - 128) * 50);
      const bool lost = level && code >= 250;
      edges_.push_back(
          {end_, capture::ChannelId{channel}, !lost && !level.value_or(code >= 50), !level, lost});
      level = lost ? std::nullopt : std::optional(edges_.back().high);
    }
    unread_ = edges_;
  }

  const std::vector<std::string>& channels() const override { return names_; }
  std::span<const capture::Edge> next() override { return std::exchange(unread_, {}); }
  capture::Picoseconds end() const override { return end_; }
  capture::Picoseconds resolution() const override { return sample_; }

 private:
  const std::vector<std::string> names_{"t0", "t1", "t2", "r0", "r1"};
  const capture::Picoseconds sample_;
  capture::Picoseconds end_ = -microseconds{500};
  std::vector<capture::Edge> edges_;
  std::span<const capture::Edge> unread_;
};

std::string draw_plan(FuzzedDataProvider& data) {
  std::string text = fmt::format("scheduler: {}\nduration: 20ms\ntasks:\n",
                                 data.PickValueInArray({"rm", "edf", "timeline", "share"}));
  for (int task = data.ConsumeIntegralInRange(0, 2); task >= 0; --task) {
    text += fmt::format("- {{name: t{}, wcet: 200us, ", task);
    text += data.PickValueInArray(
        {"period: 1ms", "period: 2ms", "min_interarrival: 1ms", "period: 2ms, deadline: 5ms"});
    text += data.PickValueInArray({"", "", ", pins: running", ", pins: toggle", ", active_low: true"});
    text += data.PickValueInArray(
        {"", "", ", release_channel: r0", ", release_channel: r1", ", release_channel: t0"});
    text += data.PickValueInArray({"", "", ", jitter: 100us", ", blocking: 300us", ", skip: 2",
                                   ", on_overrun: abort", ", on_overrun: skip_next"});
    text += "}\n";
  }
  return text;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  FuzzedDataProvider data(bytes, size);
  const std::string text = draw_plan(data);
  engine::RecordingOptions options;
  if (data.ConsumeBool()) options.kernel_cost = microseconds{5};
  if (data.ConsumeBool()) options.min_pulse = microseconds{10};
  if (data.ConsumeBool()) options.from = Instant{microseconds{2000}};
  DrawnRecording recording(data);
  engine::DiscardedJobs rows;
  try {
    engine::judge_recording(plan::parse_plan(text, "plan.yaml"), recording, options, rows);
  } catch (const InputError&) {
    // Not every scheduler takes every key.
  }
  return 0;
}
