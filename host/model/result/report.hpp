// A judged run: all that the renderers show. Its size does not grow with the length of the run.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "model/analysis/analysis.hpp"
#include "model/events/jobs.hpp"

namespace laxity::result {

enum class Verdict { pass, fail, inconclusive };
enum class BenchKind { virtual_board, hardware, recording };
enum class Outcome { met, missed, skipped, aborted, unfinished };
// What a task's result rests on, the strongest first.
enum class Evidence { guaranteed, observed, none };
// Why a task is not guaranteed. Of several, it has the first.
enum class Gap {
  no_finished_job,
  deadlock,
  unbounded_inversion,
  no_bound,
  bound_past_deadline,
  bound_past_period,
  bound_exceeded,
  unsound_run,  // evidence is missing, or the firmware crashed or broke its policy
  unknown_kernel_cost,
  too_few_pins,
  void_bounds,
};
enum class BlockingKind { direct, push_through, ceiling, non_preemptive, inversion };

// A row of jobs.csv. A job that did not finish has the time until it was ended, or the run was.
struct JobRow {
  ActorId actor{};
  JobNumber job = 0;
  Instant arrival;
  Duration response{};
  Duration blocking{};
  Duration execution{};
  Outcome outcome = Outcome::met;
};

// Takes each job as it ends, so that no run's jobs have to fit in memory.
class JobSink {
 public:
  virtual ~JobSink() = default;
  virtual void add(const JobRow& row) = 0;
  virtual void finish() = 0;
};

// Where one job's response time went. The parts add up to it.
struct Breakdown {
  struct Interference {
    ActorId by{};  // the job's own actor for its earlier jobs
    Duration time{};
  };
  struct Blocking {
    ActorId holder{};
    std::optional<ResourceId> resource;
    BlockingKind kind = BlockingKind::direct;
    Duration time{};
  };
  Duration own{};
  Duration release_delay{};  // jitter
  std::vector<Interference> interference;
  std::vector<Blocking> blocking;
  Duration interrupts{};
  Duration kernel{};
  Duration waiting{};  // for a budget or a slot, while the processor idled
};

// A stretch of the run to draw: the busy period around a job or a finding, cut to a bounded size.
struct Window {
  struct Job {
    ActorId actor{};
    JobNumber job = 0;
    Instant arrival;
    std::optional<Instant> deadline;
    std::optional<Instant> end;
    Outcome outcome = Outcome::met;
  };
  struct Section {
    ActorId actor{};
    ResourceId resource{};
    Instant begin;
    Instant end;
    bool waiting = false;  // for the resource, not holding it
  };
  struct Inheritance {
    ActorId actor{};
    ActorId from{};
    Instant begin;
    Instant end;
  };
  struct Budget {
    ServerId server{};
    Instant time;
    Duration budget{};
    std::optional<Instant> deadline;
  };
  struct Mark {
    ActorId actor{};
    Instant time;
    std::uint16_t value = 0;
  };
  Instant begin;
  Instant end;
  bool cut = false;  // the busy period began earlier
  std::vector<events::Slice> slices;
  std::vector<Job> jobs;
  std::vector<Section> sections;
  std::vector<Inheritance> inheritances;
  std::vector<Budget> budgets;
  std::vector<Mark> marks;
};

struct JobStory {
  JobRow job;
  Breakdown breakdown;
};

struct Histogram {
  Duration low{};
  Duration bin_width{};
  std::vector<std::uint64_t> counts;
};

struct Proportion {
  double share = 0;
  double low = 0;  // of the confidence interval
  double high = 0;
  double confidence = 0;
};

struct ActorResult {
  std::uint64_t jobs = 0;
  std::uint64_t missed = 0;
  std::uint64_t skipped = 0;
  std::uint64_t aborted = 0;
  std::uint64_t unfinished = 0;
  std::uint64_t unbounded = 0;  // jobs whose bounds a broken assumption voided
  std::uint64_t undecided = 0;  // jobs that may have been late, and may have been on time
  std::optional<Duration> min_response;
  std::optional<Duration> max_response;
  // If its deadline changes during the run: that of its longest job, and the least room that any job left.
  std::optional<Duration> worst_deadline;
  std::optional<Duration> least_margin;
  std::optional<Duration> max_blocking;
  std::optional<Duration> max_execution;
  Duration mean_response{};
  Duration p50{};
  Duration p90{};
  Duration p99{};
  Duration p999{};
  Histogram responses;
  double miss_ratio = 0;
  Duration max_tardiness{};
  std::uint64_t longest_miss_run = 0;
  std::optional<Proportion> met;  // beside the analysis's meet_probability
  std::optional<Duration> max_lag;
  Verdict verdict = Verdict::pass;
  std::optional<Gap> gap;
  std::optional<JobStory> worst;
  std::optional<std::size_t> worst_window;  // in Report::windows

  std::uint64_t finished() const { return jobs - skipped - aborted - unfinished; }
};

struct ReportedFinding {
  events::Finding finding;
  bool fails = false;      // it makes the verdict a fail
  bool expected = false;   // the plan asks for it
  std::uint64_t more = 0;  // later ones of this kind and actor that are not listed
  // Of a deadline_miss: "overrun", "overload" (the analysis predicts it), "kernel" or "unknown".
  std::string cause;
  std::optional<JobStory> story;
  std::optional<std::size_t> window;
};

struct Report {
  plan::Plan plan;
  analysis::Analysis analysis;
  Verdict verdict = Verdict::inconclusive;
  std::string reason;              // one sentence
  bool complete = false;           // the evidence covers the whole run
  bool left_open_by_plan = false;  // no kernel or bench could have made it conclusive
  BenchKind bench = BenchKind::virtual_board;
  Instant end;
  std::vector<ActorResult> actors;  // by ActorId
  std::vector<ReportedFinding> findings;
  std::vector<Window> windows;
  std::vector<std::string> caveats;                             // what this run leaves unproven
  std::vector<std::pair<std::string, std::string>> provenance;  // snake_case key and value, in order
};

}  // namespace laxity::result
