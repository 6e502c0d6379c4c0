// For tests and benchmarks: reports made by hand.
#pragma once

#include <string>

#include "outputs/report/result_names.hpp"

namespace laxity::report::sample {

using namespace std::chrono_literals;

constexpr Instant at(Duration time) { return Instant(time); }

// `low` takes the bus at 0 and holds it for 3 ms of its time. The urgent task arrives at 1 ms, runs 1 ms,
// waits for the bus until 4 ms, and ends at 5.01 ms after 10 us of kernel time: 10 us past its deadline.
inline Report late_job(const std::string& urgent_name = "high") {
  constexpr ActorId high{0};
  constexpr ActorId low{1};
  constexpr ResourceId bus{0};
  using Kind = events::Slice::Kind;

  Report report{.verdict = Verdict::fail, .reason = urgent_name + " missed its deadline.", .end = at(20ms)};
  report.plan = {.name = "plan of " + urgent_name, .protocol = plan::Protocol::pip, .duration = 20ms};
  report.plan.resources = {"bus"};
  report.plan.tasks = {
      {.name = urgent_name, .period = 20ms, .deadline = 4ms, .wcet = 2ms, .requirements = {"REQ-1"}},
      {.name = "low", .period = 20ms, .deadline = 20ms, .wcet = 3ms, .requirements = {"REQ-1", "REQ-2"}}};
  report.analysis.overheads = {.release = 4us, .uncertainty = 100ns};
  report.analysis.actors = {{.period = 20ms, .deadline = 4ms, .response = 5020us, .blocking = 3ms},
                            {.period = 20ms, .deadline = 20ms, .blocking = 0ms}};
  report.analysis.actors[0].terms = {.own = 2ms, .blocking = 3ms, .kernel = 19'900ns, .uncertainty = 100ns};
  report.analysis.actors[0].blockers = {{low, bus, 3ms}};
  report.analysis.actors[0].steps = {"R of " + urgent_name + " = C + B"};

  const JobStory story{{high, 0, at(1ms), 4010us, 2ms, 2ms, Outcome::missed},
                       {.own = 2ms, .blocking = {{low, bus, BlockingKind::direct, 2ms}}, .kernel = 10us}};
  report.actors = {
      {.jobs = 1,
       .missed = 1,
       .min_response = 4010us,
       .max_response = 4010us,
       .max_blocking = 2ms,
       .responses = {4010us, 1us, {1}},
       .miss_ratio = 1,
       .verdict = Verdict::fail,
       .gap = Gap::bound_past_deadline,
       .worst = story,
       .worst_window = 0},
      {.jobs = 1, .min_response = 4ms, .max_response = 4ms, .max_blocking = 0ms, .gap = Gap::no_bound}};
  report.findings = {
      {.finding = {events::Finding::Kind::deadline_miss, urgent_name + " was 10 us late.", at(5ms), high, 0},
       .fails = true,
       .cause = "overload",
       .story = story,
       .window = 0}};
  report.windows = {{.end = at(5010us),
                     .slices = {{at(0ms), at(1ms), Kind::job, low},
                                {at(1ms), at(2ms), Kind::job, high},
                                {at(2ms), at(4ms), Kind::job, low},
                                {at(4ms), at(4010us), Kind::kernel},
                                {at(4010us), at(5010us), Kind::job, high}},
                     .jobs = {{low, 0, at(0ms), at(20ms), at(4ms)},
                              {high, 0, at(1ms), at(5ms), at(5010us), Outcome::missed}},
                     .sections = {{low, bus, at(0ms), at(4ms)},
                                  {high, bus, at(2ms), at(4010us), true},
                                  {high, bus, at(4010us), at(5010us)}},
                     .inheritances = {{low, high, at(2ms), at(4ms)}}}};
  report.provenance = {{"seed", "7"}, {"fixture", urgent_name + "'s bench"}};
  return report;
}

// Every one of many tasks interferes with every other, and has its own long window and two findings.
inline Report crowded(std::uint32_t tasks, std::uint32_t slices) {
  const Report pattern = late_job();
  Report report{.verdict = Verdict::fail, .end = at(3600s)};
  JobStory story;
  Window window{.end = at(slices * 123'457ns)};
  for (std::uint32_t slice = 0; slice < slices; ++slice) {
    const Instant begin = at(slice * 123'457ns);
    window.slices.push_back({begin, begin + 123'457ns, events::Slice::Kind::job, ActorId{slice % tasks}});
    window.jobs.push_back({ActorId{slice % tasks}, 1'000'000 + slice, begin, begin + 1s, begin + 123'457ns});
  }
  for (std::uint32_t task = 0; task < tasks; ++task)
    story.breakdown.interference.push_back({ActorId{task}, 1ms});
  for (std::uint32_t task = 0; task < tasks; ++task) {
    story.job = {.actor = ActorId{task}, .response = tasks * 1ms};
    report.plan.tasks.push_back(
        {.name = "a task with quite a long name " + std::to_string(task), .period = 1s});
    report.analysis.actors.push_back({.response = 1s, .steps = std::vector(500, std::string(100, 'R'))});
    report.actors.push_back(pattern.actors[0]);
    report.actors.back().worst = story;
    report.actors.back().worst_window = task;
    report.findings.insert(report.findings.end(), 2, {.story = story, .window = task});
    report.windows.push_back(window);
  }
  return report;
}

}  // namespace laxity::report::sample
