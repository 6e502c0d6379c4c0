#include "run/repro/soak.hpp"

#include <algorithm>
#include <exception>
#include <mutex>
#include <thread>

#include "run/engine/rig.hpp"

namespace laxity::repro {
namespace {

bool raises_alarm(const Symptom& symptom) {
  using Kind = events::Finding::Kind;
  switch (symptom.kind) {
    case Kind::deadline_miss:
      return symptom.cause == "kernel";
    case Kind::assumption_broken:
    case Kind::timeline_break:
    case Kind::qos_exceeded:
    case Kind::expectation_unmet:
      return false;
    default:
      return true;
  }
}

class Soak {
 public:
  Soak(const bench::Fixture& fixture, const SoakOptions& options) : fixture_(fixture), options_(options) {}

  std::map<plan::Family, SoakTally> run() {
    // Once, so that the threads find the calibration stored.
    engine::Rig(fixture_).prepare();
    const bool one_board = fixture_.drivers == bench::Fixture::Drivers::hardware;
    {
      std::vector<std::jthread> threads;
      while (threads.size() < std::min<std::uint64_t>(one_board ? 1 : options_.threads, options_.count)) {
        threads.emplace_back([this] { work(); });
      }
    }
    if (error_) std::rethrow_exception(error_);
    return tallies_;
  }

 private:
  void work() {
    try {
      std::optional<engine::Rig> rig;
      for (std::uint64_t turn = next_++; turn < options_.count; turn = next_++) {
        if (!rig) rig.emplace(fixture_, engine::RunOptions{.stop = options_.stop});
        if (rig->stopped()) return;
        // What went wrong may have left the bench in any state.
        if (!try_seed(options_.first_seed + turn, *rig)) rig.reset();
      }
    } catch (const std::exception&) {
      const std::scoped_lock lock(mutex_);
      error_ = std::current_exception();
      next_ = options_.count;
    }
  }

  // Whether it raised no alarm.
  bool try_seed(std::uint64_t seed, engine::Rig& rig) {
    const plan::Family family =
        options_.family.value_or(static_cast<plan::Family>(seed % plan::family_names().size()));
    Alarm alarm{.seed = seed, .family = family, .plan = plan::generate(seed, family)};
    SoakTally tally{.plans = 1};
    rig.prepare();
    try {
      const result::Report report = rig.try_plan(alarm.plan);
      for (const result::ActorResult& actor : report.actors) tally.jobs += actor.jobs;
      const std::vector<Symptom> symptoms = symptoms_of(report);
      if (const auto gravest = std::ranges::find_if(symptoms, raises_alarm); gravest != symptoms.end()) {
        alarm.kind = events::to_string(gravest->kind);
        alarm.message = find(report, *gravest)->finding.message;
      } else if (report.left_open_by_plan) {
        tally.overloaded = report.analysis.schedulable ? 0 : 1;
      } else if (report.verdict == result::Verdict::inconclusive) {
        alarm.kind = "inconclusive";
        alarm.message = report.reason;
      } else if (report.verdict == result::Verdict::fail) {
        tally.overloaded = 1;
      }
    } catch (const std::exception& error) {
      alarm.kind = "inconclusive";
      alarm.message = error.what();
    }
    if (rig.stopped()) return true;
    tally.alarms = alarm.kind.empty() ? 0 : 1;

    const std::scoped_lock lock(mutex_);
    tallies_[family] += tally;
    if (tally.alarms > 0 && options_.alarm) options_.alarm(alarm);
    if (options_.progress) options_.progress(++done_);
    return tally.alarms == 0;
  }

  const bench::Fixture& fixture_;
  const SoakOptions& options_;
  std::atomic<std::uint64_t> next_ = 0;
  std::mutex mutex_;
  std::uint64_t done_ = 0;
  std::map<plan::Family, SoakTally> tallies_;
  std::exception_ptr error_;
};

}  // namespace

SoakTally& SoakTally::operator+=(const SoakTally& other) {
  plans += other.plans;
  jobs += other.jobs;
  overloaded += other.overloaded;
  alarms += other.alarms;
  return *this;
}

std::map<plan::Family, SoakTally> soak(const bench::Fixture& fixture, const SoakOptions& options) {
  return Soak(fixture, options).run();
}

}  // namespace laxity::repro
