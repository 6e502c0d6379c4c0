#include "trials.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>
#include <random>

#include "model/plan/reader.hpp"
#include "outputs/report/formatting.hpp"
#include "run/engine/rig.hpp"
#include "support/base/files.hpp"

namespace laxity::testing {
namespace {

using namespace std::chrono_literals;
using bench::Fixture;
using result::Verdict;
using Kind = bench::Fault::Kind;
using FindingKind = events::Finding::Kind;
using Random = std::mt19937_64;

constexpr char sound_plan[] = R"(
scheduler: rm
protocol: pip
tasks:
  - {name: a, period: 2ms, wcet: 200us}
  - {name: b, period: 5ms, offset: 300us, body: [{run: 300us}, {lock: bus, body: [{run: 400us}]}]}
  - {name: c, period: 8ms, wcet: 1100us}
  - {name: d, period: 20ms, body: [{lock: bus, body: [{run: 900us}]}, {run: 3ms}]}
)";
constexpr char overrun[] = "inject: [{kind: overrun, task: d, job: 4, extra: 12ms}]";
// From before the scenario is loaded until after the run has ended.
constexpr Duration exposed_time = 180ms;

struct Trouble {
  std::string name;
  std::vector<std::string> causes;  // a run that it harms must say one of these
  std::function<void(Fixture&, Duration at, Random&)> on_bench;
  std::function<void(std::string& bytes, std::size_t at)> on_file;
  bool stalls = false;
};

Trouble acted_out(std::string name, Kind kind, std::vector<std::string> causes,
                  std::uint64_t largest_count = 1) {
  return {std::move(name),
          std::move(causes),
          [=](Fixture& fixture, Duration at, Random& random) {
            // Small counts are as likely as large ones.
            const std::uint64_t count =
                1 + random() % std::max<std::uint64_t>(1, largest_count >> random() % 12);
            const auto pin = static_cast<std::uint8_t>(random() % 8);
            const auto other_pin = static_cast<std::uint8_t>((pin + 1 + random() % 7) % 8);
            const Duration length = random() % 2 == 0 ? 20ms : 2000ms;
            fixture.faults = {{kind, at, length, count, pin, other_pin, random() % 2 == 0}};
          },
          {},
          kind == Kind::stall_uart};
}

Trouble drift(double ppm) {
  return {fmt::format("analyzer drifts by {:+} ppm", ppm), {}, [=](Fixture& fixture, Duration, Random&) {
            fixture.analyzer_drift_ppm = ppm;
          }};
}

const std::vector<Trouble>& troubles() {
  static const std::vector<Trouble> all = {
      acted_out("UART bytes dropped", Kind::drop_bytes, {"UART"}, 600),
      acted_out("UART bit flipped", Kind::flip_byte, {"UART"}),
      acted_out("UART bytes repeated", Kind::repeat_bytes, {"UART"}, 600),
      acted_out("UART stalls and the trace buffer fills", Kind::stall_uart, {"overflowed", "UART"}),
      acted_out("stale bytes in the port", Kind::stale_bytes, {}),
      acted_out("AT commands written into the port", Kind::modem_probe, {}),
      acted_out("analyzer loses samples", Kind::lose_samples, {"samples"}, 100'000),
      acted_out("capture ends early", Kind::end_capture, {"capture"}),
      acted_out("pin stuck", Kind::stick_pin, {"stuck"}),
      acted_out("pins swapped", Kind::swap_pins, {"swapped"}),
      drift(200),
      drift(-200),
      acted_out("target resets", Kind::reset_target, {"reset"}),
      acted_out("target hangs", Kind::hang_target, {"hangs"}),
      acted_out("target's clock stands still", Kind::stop_clock, {"clock stands still", "clock stood still"}),
      acted_out("no crystal", Kind::no_crystal, {"oscillator"}),
      {"stored evidence cut", {"was cut"}, {}, [](std::string& bytes, std::size_t at) { bytes.resize(at); }},
      {"stored evidence changed",
       {"was changed"},
       {},
       [](std::string& bytes, std::size_t at) { bytes[at] ^= 1; }},
  };
  return all;
}

// When each job ended, in order.
class Endings final : public events::JobObserver {
 public:
  void ran(const events::Slice& /*slice*/) override {}
  void released(const events::Release& /*release*/) override {}
  void ended(Instant time, ActorId actor, JobNumber /*job*/, events::Ending /*ending*/) override {
    ends_.emplace_back(actor, time);
  }
  void breached(const events::Breach& /*breach*/) override {}
  void found(const events::Finding& /*finding*/) override {}

  bool match(const Endings& other, Duration tolerance) const {
    return std::ranges::equal(ends_, other.ends_, [&](const auto& one, const auto& another) {
      return one.first == another.first && std::chrono::abs(one.second - another.second) <= tolerance;
    });
  }

 private:
  std::vector<std::pair<ActorId, Instant>> ends_;
};

struct Baseline {
  Baseline(const char* duration, bool fails)
      : plan(plan::parse_plan(std::string(sound_plan) + (fails ? overrun : ""), "faults.yaml",
                              {.duration = duration})),
        report(engine::Rig({}).try_plan(plan, &endings)) {}
  plan::Plan plan;
  Endings endings;
  result::Report report;
};

bool is_loss(const result::ReportedFinding& reported) {
  return reported.finding.kind == FindingKind::evidence_lost ||
         reported.finding.kind == FindingKind::bench_fault;
}

bool names_cause(const std::string& message, const Trouble& trouble) {
  return std::ranges::any_of(
      trouble.causes, [&](const std::string& cause) { return message.find(cause) != std::string::npos; });
}

bool blames_only_as_the_baseline_does(const result::Report& report, const Baseline& baseline) {
  return std::ranges::all_of(report.findings, [&](const result::ReportedFinding& reported) {
    return is_loss(reported) || std::ranges::any_of(baseline.report.findings, [&](const auto& sound) {
             return sound.finding.kind == reported.finding.kind &&
                    sound.finding.actor == reported.finding.actor &&
                    sound.finding.job == reported.finding.job;
           });
  });
}

void score(FaultResult& result, const Trouble& trouble, const Baseline& baseline,
           const result::Report& report, const Endings& endings, const std::string& details) {
  const bool cause = std::ranges::any_of(report.findings, [&](const result::ReportedFinding& reported) {
    return is_loss(reported) && names_cause(reported.finding.message, trouble);
  });
  const bool lost = std::ranges::any_of(report.findings, is_loss);
  const bool same_verdict = report.verdict == baseline.report.verdict;
  const bool fair = blames_only_as_the_baseline_does(report, baseline);
  // Each of the two runs may be off by the uncertainty. A stall also moves the target's own work of
  // sending a frame.
  const analysis::Overheads& costs = report.analysis.overheads;
  const Duration tolerance = 2 * costs.uncertainty + (trouble.stalls ? costs.frame : Duration{});
  if (fair && !lost && same_verdict && endings.match(baseline.endings, tolerance)) {
    ++result.harmless;
  } else if (fair && names_cause(report.reason, trouble) && report.verdict == Verdict::inconclusive) {
    ++result.inconclusive;
    result.cause = report.reason;
  } else if (fair && cause && same_verdict && report.verdict == Verdict::fail) {
    ++result.proven;
  } else {
    std::string account = fmt::format("{}\n{} in place of {}", details, report::to_string(report.verdict),
                                      report::to_string(baseline.report.verdict));
    for (const result::ReportedFinding& reported : report.findings)
      account += "\n  " + reported.finding.message;
    result.wrong.push_back(account);
  }
}

result::Report judge_damaged(const Trouble& trouble, const plan::Plan& plan, const char* file,
                             Random& random) {
  const ScratchFolder folder;
  engine::run(plan, {}, folder.path());
  std::string bytes = read_file(folder / file, 1 << 24);
  trouble.on_file(bytes, random() % bytes.size());
  write_file(folder / file, bytes);
  return engine::judge_again(folder.path());
}

}  // namespace

std::vector<std::string> fault_names() {
  std::vector<std::string> names;
  for (const Trouble& trouble : troubles()) names.push_back(trouble.name);
  return names;
}

FaultResult try_fault(const std::string& name, std::size_t instants) {
  const Trouble& trouble = *std::ranges::find(troubles(), name, &Trouble::name);
  // A stall needs a run with more records than the target's buffer holds.
  const char* const duration = trouble.stalls ? "1600ms" : "160ms";
  const std::array baselines = {Baseline(duration, false), Baseline(duration, true)};
  FaultResult result{name};
  if (baselines[0].report.verdict != Verdict::pass || baselines[1].report.verdict != Verdict::fail) {
    result.wrong.emplace_back("the plans do not pass and fail on a sound bench");
  }
  Random random(std::hash<std::string>()(name));
  const Duration stride = exposed_time / static_cast<Duration::rep>(instants);
  for (std::size_t instant = 0; instant < instants; ++instant) {
    const Baseline& baseline = baselines[instant % 2];
    Endings endings;
    if (trouble.on_file) {
      const char* const file = instant / 2 % 2 == 0 ? "uart.bin" : "capture.vcd";
      score(result, trouble, baseline, judge_damaged(trouble, baseline.plan, file, random), endings, file);
      continue;
    }
    const Duration within{instant == 0 ? 0 : random() % static_cast<std::uint64_t>(stride.count())};
    Fixture fixture;
    trouble.on_bench(fixture, stride * static_cast<Duration::rep>(instant) + within, random);
    score(result, trouble, baseline, engine::Rig(fixture).try_plan(baseline.plan, &endings), endings,
          bench::to_yaml(fixture));
  }
  return result;
}

}  // namespace laxity::testing
