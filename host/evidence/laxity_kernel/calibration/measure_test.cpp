#include <gmock/gmock.h>

#include "evidence/laxity_kernel/calibration/calibration.hpp"
#include "evidence/laxity_kernel/calibration/scenarios.hpp"

namespace laxity::calibration {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;
using testing::Pair;
using testing::ThrowsMessage;
using testing::UnorderedElementsAre;
using wire::Event;

constexpr int idle = wire::max_actors;

// One scenario's episodes in the making. Its first and last take a whole millisecond, and must not count.
class Episodes {
 public:
  Episodes() { event(Event::none, 1ms, idle); }

  Episodes& event(Event event, Duration length, int next, std::uint32_t argument = 0) {
    const auto thread = static_cast<wire::ThreadId>(next);
    all_.push_back(
        {{.event = event, .argument = argument, .previous = running_, .next = thread}, now_, now_ + length});
    now_ += length;
    running_ = thread;
    return *this;
  }
  Episodes& release(Duration length, int next) { return event(Event::release, length, next); }
  Episodes& finish(Duration length, int next) {
    event(Event::none, length, next).all_.back().record.finish = true;
    return *this;
  }
  Episodes& sealing_a_frame() {
    all_.back().record.sealed_frame = true;
    return *this;
  }
  Episodes& runs(Duration time) {
    now_ += time;
    return *this;
  }
  std::vector<cross_check::TimedEpisode> ended() const {
    return Episodes(*this).event(Event::drained, 1ms, idle).all_;
  }

 private:
  std::vector<cross_check::TimedEpisode> all_;
  Instant now_;
  wire::ThreadId running_ = wire::idle_thread;
};

// By their stored names. A scenario that is not given has no episodes but its first and last.
std::map<std::string, Duration> measured(std::map<std::string, Episodes> runs) {
  const Costs costs =
      measure([&](const plan::Plan& plan, const scenario::Scenario&) { return runs[plan.name].ended(); });
  std::map<std::string, Duration> named;
  for (const auto& [cost, time] : costs.all()) named[to_string(cost)] = time;
  return named;
}

// A switch takes 3000 - 2000 ns.
Episodes with_a_switch() { return Episodes().release(3000ns, 0).release(2000ns, 0); }

TEST(Measure, KeepsTheLongestOfEachKindWithoutItsSwitch) {
  const Episodes shallow = with_a_switch().release(1900ns, 0).finish(4100ns, 1).finish(4500ns, idle);
  const Episodes pip = Episodes()
                           .event(Event::lock, 500ns, idle)
                           .event(Event::refusal, 1600ns, 1)
                           .event(Event::unlock, 700ns, 1)
                           .event(Event::server, 800ns, 1)
                           .event(Event::change, 900ns, 1)
                           .event(Event::settle, 950ns, 1);
  EXPECT_THAT(measured({{"shallow", shallow}, {"pip", pip}}),
              UnorderedElementsAre(
                  Pair("switch", 1000ns), Pair("shallow.release", 2000ns), Pair("shallow.finish", 3500ns),
                  Pair("pip.lock", 500ns), Pair("pip.refusal", 600ns), Pair("pip.unlock", 700ns),
                  Pair("pip.timer", 800ns), Pair("pip.change", 900ns), Pair("pip.settle", 950ns)));
}

TEST(Measure, AFrameIsWhatASealingEpisodeTakesBeyondTheShortest) {
  const auto costs =
      measured({{"shallow", with_a_switch().release(1500ns, 0).release(4000ns, 0).sealing_a_frame()},
                {"general", Episodes().release(1000ns, idle).release(9000ns, idle).sealing_a_frame()}});
  EXPECT_THAT(costs, UnorderedElementsAre(Pair("frame", 2500ns), Pair("switch", 1000ns),
                                          Pair("shallow.release", 2000ns), Pair("general.release", 1000ns)));
}

TEST(Measure, AnInterruptCountsAsAReleaseWithoutItsHandler) {
  // The handler in this scenario takes 10 us.
  EXPECT_THAT(measured({{"general", Episodes().event(Event::interrupt, 16us, idle)}}),
              UnorderedElementsAre(Pair("general.release", 6us)));
}

TEST(Measure, TasksBesideATbStarAreAlsoMeasuredApart) {
  // Actors 0 to 7 are tasks, and 8 is a stream.
  const auto costs = measured({{"shallow", with_a_switch()},
                               {"tbs_step", Episodes()
                                                .event(Event::release, 6us, 7, 7)
                                                .event(Event::release, 21us, 8, 8)
                                                .finish(31us, 7)
                                                .finish(8us, idle)}});
  EXPECT_THAT(costs,
              testing::IsSupersetOf({Pair("tbs_step.task_release", 5us), Pair("tbs_step.release", 20us),
                                     Pair("tbs_step.task_finish", 7us), Pair("tbs_step.finish", 30us)}));
}

TEST(Measure, AJobsOwnTimeIsItsSlicesBeyondItsRunSteps) {
  // Each run step is 20,012 ns. The second task has nine of them, and the others one.
  Episodes own;
  own.release(1us, 0).runs(20'512ns).finish(1us, idle).runs(1ms);
  own.release(1us, 0).runs(20'412ns).finish(1us, 1).runs(9 * 20'012ns + 1300ns).finish(1us, 2);
  own.runs(20'012ns).event(Event::lock, 5us, 2).runs(2100ns).finish(1us, 3).runs(20'912ns).finish(1us, idle);
  EXPECT_THAT(measured({{"own", own}}),
              UnorderedElementsAre(Pair("own.bare", 500ns), Pair("own.steps", 1300ns),
                                   Pair("own.sections", 2100ns), Pair("own.drawn", 900ns)));
}

TEST(Measure, EntryAndExitIsALongJobsExcessForEachInterruption) {
  // The long job's run step is 10,000,012 ns and its start 500 ns. Two interruptions share the rest.
  const auto long_job = [](Duration rest, int interrupter) {
    Episodes run = Episodes().release(1us, 0);
    for (int count = 0; count < 2; ++count) {
      run.runs(4ms).release(1us, interrupter);
      if (interrupter != 0) run.runs(9us).finish(1us, 0);
    }
    return run.runs(2'000'512ns + rest).finish(1us, idle);
  };
  const auto costs = measured({{"own", Episodes().release(1us, 0).runs(20'512ns).finish(1us, idle)},
                               {"preempted", long_job(401ns, 1)},
                               {"disturbed", long_job(601ns, 0)}});
  EXPECT_THAT(costs, UnorderedElementsAre(Pair("own.bare", 500ns), Pair("preempted.sliver", 201ns),
                                          Pair("disturbed.sliver", 301ns)));
}

TEST(Measure, FailsRatherThanGuess) {
  EXPECT_THAT([] { measure([](auto&, auto&) { return std::vector<cross_check::TimedEpisode>(1); }); },
              ThrowsMessage<BenchError>(HasSubstr("it ran no job")));
  // Without a release that does not pre-empt, the switch is unknown.
  const Episodes only_switches = Episodes().release(3us, 0);
  EXPECT_THAT(
      [&] {
        measured({{"shallow", only_switches}});
      },
      ThrowsMessage<BenchError>(HasSubstr("cost 'switch'")));
}

TEST(Measure, SurvivesATraceThatDoesNotBelongToItsPlan) {
  const Episodes stray_interrupt = Episodes().event(Event::interrupt, 1us, idle);
  EXPECT_THAT(
      [&] {
        measured({{"pip", stray_interrupt}});
      },
      ThrowsMessage<BenchError>(HasSubstr("'pip' failed: its trace has an interrupt")));
  // A record's six bits can name threads past the idle one.
  EXPECT_THAT(measured({{"own", Episodes().release(1us, 63).runs(1ms).finish(1us, idle)}}),
              testing::IsEmpty());
}

TEST(Measure, EachScenarioRunsOnceAtTheDepthAndOnThePathThatTheCostModelAssumes) {
  std::map<std::string, int> depths;
  std::vector<std::string> plain;
  measure([&](const plan::Plan& plan, const scenario::Scenario& scenario) {
    EXPECT_NO_THROW(scenario::check_fits(plan));
    EXPECT_TRUE(depths.emplace(plan.name, scenario.decoded->queue_depth).second);
    if (scenario.decoded->plain()) plain.push_back(plan.name);
    return Episodes().ended();
  });
  EXPECT_THAT(plain,
              UnorderedElementsAre("shallow", "deep", "preempted", "disturbed", "none", "pip", "pcp", "srp"));
  for (const Cost cost : every_cost()) {
    if (cost.family == Family::kernel || cost.kind != Kind::release) continue;
    const std::string name(to_string(cost.family));
    EXPECT_EQ(depths[name], name == "shallow" ? 2 : name == "deep" ? 6 : 5) << name;
  }
}

}  // namespace
}  // namespace laxity::calibration
