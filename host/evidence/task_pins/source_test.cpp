#include "evidence/task_pins/source.hpp"

#include <gmock/gmock.h>

#include "model/events/event_log.hpp"
#include "model/plan/reader.hpp"
#include "support/base/files.hpp"

namespace laxity::task_pins {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;

// `changes` are VCD lines in microseconds, for the job's pin j and the release's pin r.
struct Decoded {
  Decoded(const std::string& keys, const std::string& changes, const Options& options = {}) {
    const plan::Plan plan = plan::parse_plan(
        "scheduler: rm\ntasks: [{name: t, period: 1ms, wcet: 200us, channel: job" + keys + "}]", "plan.yaml");
    const ScratchFolder folder;
    write_file(folder / "pins.vcd",
               "$timescale 1us $end\n$var wire 1 j job $end\n$var wire 1 r go $end\n$enddefinitions $end\n" +
                   changes);
    RecordingSource source(plan, *capture::open_recording(folder / "pins.vcd"), options);
    description = source.describe();
    source.decode(log);
  }

  events::Source::Description description;
  events::EventLog log;
};

TEST(TaskPins, WithinOneSampleAnEndComesBeforeAReleaseAndThatBeforeAStart) {
  const Decoded pins(", release_channel: go",
                     "#0 0j 0r\n#100 1j 1r\n#102 0r\n#1100 1r 0j\n#1101 1j 0r\n#1300 0j\n#1500\n");
  EXPECT_THAT(pins.log.lines, ElementsAre("100 activate 0 arrived 100", "100 start 0", "1100 finish 0",
                                          "1100 activate 0 arrived 1100", "1101 start 0", "1300 finish 0"));
  EXPECT_TRUE(pins.description.shows.threads.at(0).arrivals);
}

TEST(TaskPins, FittedArrivalsAreAsLateAsTheStartsAllowAndAreDeclaredEstimates) {
  const Decoded pins("", "#0 0j 0r\n#150 1j\n#200 0j\n#1100 1j\n#1200 0j\n#2130 1j\n#2200 0j\n#2500\n");
  EXPECT_THAT(pins.log.with("activate"),
              ElementsAre("100 activate 0 arrived 100", "1100 activate 0 arrived 1100",
                          "2100 activate 0 arrived 2100"));
  EXPECT_FALSE(pins.description.shows.threads.at(0).arrivals);
}

TEST(TaskPins, AJobUnderWayIsActivatedOnlyIfItsStartWasSeenAndItAlreadyProvesAMiss) {
  const std::string later = " 0j\n#2000 1j\n#2100 0j\n#2500\n";
  const Options window{.from = Instant{10us}};
  EXPECT_EQ(Decoded("", "#0 0j 0r\n#5 1j\n#1010" + later, window).log.lines.at(0), "10 start 0 under way");
  EXPECT_EQ(Decoded("", "#0 0j 0r\n#5 1j\n#1011" + later, window).log.lines.at(0),
            "10 activate 0 arrived 10 under way");
  EXPECT_EQ(Decoded("", "#0 1j 0r\n#1011" + later, window).log.lines.at(0), "10 start 0 under way");
}

TEST(TaskPins, AnArrivalLiesBetweenTheEndOfIdlingAndTheStart) {
  const Decoded pins("", "#0 0j 0r\n#500 1j\n#600 0j\n#900\n", {.kernel_cost = 7us});
  // A response of 100 us may be off by the 500 ppm that two crystals can differ by.
  EXPECT_EQ(pins.log.uncertainties.at(0).arrival.earlier, 7us + 50ns);
  EXPECT_EQ(pins.log.uncertainties.at(0).arrival.later, 50ns);
}

TEST(TaskPins, RunningPinsGiveSlicesAndTogglingOnesNoEnd) {
  const std::string changes = "#0 0j 0r\n#100 1j 1r\n#110 0r\n#150 0j\n#400 1j\n#450 0j\n#900\n";
  EXPECT_THAT(Decoded(", pins: running, release_channel: go", changes).log.lines,
              ElementsAre("100 activate 0 arrived 100", "100 start 0", "100 switch 0", "150 switch idle",
                          "150 suspend 0", "400 wake 0", "400 switch 0", "450 switch idle", "450 finish 0"));
  EXPECT_THAT(Decoded(", pins: toggle", "#0 1j 0r\n#100 0j\n#1100 1j\n#1500\n").log.lines,
              ElementsAre("100 activate 0 arrived 100", "100 start 0", "100 lose 0",
                          "1100 activate 0 arrived 1100", "1100 start 0", "1100 lose 0"));
}

TEST(TaskPins, APinThatIsUnknownAtFirstCountsFromItsFirstLevel) {
  // Another channel's edge comes first in that sample.
  const Decoded overdue(", release_channel: go",
                        "#0 1r\n#100 0r 1j\n#1101 0j\n#2000 1r 1j\n#2100 0j\n#2500\n");
  EXPECT_THAT(overdue.log.with("under way"), ElementsAre("100 start 0 under way"));
  EXPECT_THAT(overdue.log.findings, testing::Contains(testing::HasSubstr("until 1.101 ms")));
  // The job of the first release ran unseen.
  const Decoded released(", release_channel: go",
                         "#0 0r\n#100 1r\n#102 0r\n#1100 1j 1r\n#1200 0j 0r\n#2100 1j 1r\n#2200 0j\n#2500\n");
  EXPECT_THAT(released.log.lines,
              ElementsAre("1100 activate 0 arrived 1100", "1100 start 0", "1200 finish 0",
                          "2100 activate 0 arrived 2100", "2100 start 0", "2200 finish 0"));
}

TEST(TaskPins, DeclareNeitherSwitchesNorLocksAndCostsOnlyIfTheyAreGiven) {
  const std::string changes = "#0 0j 0r\n#101 1j 1r\n#200 0j 0r\n#500\n";
  const auto [shows, kernel, begin] = Decoded(", release_channel: go", changes).description;
  EXPECT_FALSE(shows.switches || shows.locks || shows.handlers || shows.kernel_costs);
  EXPECT_EQ(kernel.tolerances.release, 50us + 1us);
  const auto given = Decoded(", release_channel: go", changes, {.kernel_cost = 7us}).description;
  EXPECT_TRUE(given.shows.kernel_costs);
  EXPECT_EQ(given.kernel.tolerances.release, 7us + 1us);
}

}  // namespace
}  // namespace laxity::task_pins
