#include "outputs/report/perfetto.hpp"

#include <algorithm>
#include <map>

#include "outputs/report/formatting.hpp"
#include "outputs/report/json_writer.hpp"
#include "outputs/report/renderers.hpp"
#include "support/base/files.hpp"

namespace laxity::report {
namespace {

// Each is a "process" in the viewer. Spans on one "thread" may not overlap, so jobs are asynchronous.
enum class Group { processor = 1, jobs, locks, waits, inheritance, budgets, excerpts };

class TraceEvents {
 public:
  explicit TraceEvents(const plan::Plan& plan) : plan_(plan), named_(index(Group::excerpts) + 1) {
    json_.open('{').member("displayTimeUnit", "ns").key("traceEvents").open('[');
  }

  void slice(const events::Slice& slice) {
    using Kind = events::Slice::Kind;
    if (slice.kind == Kind::idle) return;
    if (slice.kind == Kind::job)
      return span(track(Group::processor, slice.actor), plan_.name_of(slice.actor), slice.begin, slice.end);
    const std::string_view name = slice.kind == Kind::kernel ? std::string_view("kernel")
                                  : slice.kind == Kind::masked
                                      ? std::string_view("interrupts masked")
                                      : plan_.interrupts[index(slice.interrupt)].name;
    span(track(Group::processor, plan_.actor_count(), "kernel and interrupts"), name, slice.begin, slice.end);
  }

  void begin_job(ActorId actor, JobNumber job, Instant arrival, std::optional<Instant> deadline) {
    job_edge("b", actor, job, arrival)
        .member("job", job)
        .member("deadline_us", deadline)
        .close('}')
        .close('}');
  }

  void end_job(ActorId actor, JobNumber job, Instant time, std::string_view outcome) {
    job_edge("e", actor, job, time).member("outcome", outcome).close('}').close('}');
  }

  void section(const Window::Section& section) {
    const std::string& resource = plan_.resources[index(section.resource)];
    if (section.waiting)
      return span(track(Group::waits, section.actor), resource, section.begin, section.end);
    span(track(Group::locks, index(section.resource), resource), plan_.name_of(section.actor), section.begin,
         section.end);
  }

  void inheritance(const Window::Inheritance& boost) {
    span(track(Group::inheritance, boost.actor), plan_.name_of(boost.from), boost.begin, boost.end);
  }

  void budget(ServerId server, Instant time, Duration budget) {
    open("C", track(Group::budgets, 0, "budgets"), plan_.servers[index(server)].name, time);
    json_.key("args").open('{').member("budget_us", budget).close('}').close('}');
  }

  void mark(ActorId actor, Instant time, std::uint16_t value) {
    open("i", track(Group::processor, actor), "mark " + std::to_string(value), time)
        .member("s", "t")
        .close('}');
  }

  void finding(std::string_view kind, std::optional<Instant> time, std::string_view message) {
    if (!time) return;
    open("i", track(Group::processor, plan_.actor_count() + 1, "findings"), kind, *time).member("s", "t");
    json_.key("args").open('{').member("message", message).close('}').close('}');
  }

  void excerpt(Instant begin, Instant end) {
    span(track(Group::excerpts, 0, "exported"), "exported", begin, end);
  }

  JsonWriter& json() { return json_; }
  std::string finish() { return json_.close(']').close('}').take(); }

 private:
  struct Track {
    std::size_t process;
    std::size_t thread;
  };

  Track track(Group group, ActorId actor) { return track(group, index(actor), plan_.name_of(actor)); }

  // Names a track when it is first used, so that none is empty.
  Track track(Group group, std::size_t number, std::string_view name) {
    constexpr std::string_view titles[] = {"",
                                           "Processor",
                                           "Jobs",
                                           "Lock holders",
                                           "Waiting for locks",
                                           "Inherited priority",
                                           "Server budgets",
                                           "Excerpts of the run"};
    constexpr std::size_t threads_per_group = 100'000;
    const Track track{index(group), index(group) * threads_per_group + number};
    std::vector<bool>& named = named_[index(group)];
    if (named.empty()) label(track, "process_name", titles[index(group)]);
    if (named.size() <= number) named.resize(number + 1);
    if (!named[number]) label(track, "thread_name", name);
    named[number] = true;
    return track;
  }

  void label(Track track, std::string_view what, std::string_view name) {
    open("M", track, what, {}).key("args").open('{').member("name", name).close('}').close('}');
  }

  JsonWriter& open(std::string_view phase, Track track, std::string_view name, Instant time) {
    json_.open('{').member("ph", phase).member("pid", track.process).member("tid", track.thread);
    // The viewer drops events before time zero.
    return json_.member("name", name).member("ts", std::max(time, Instant{}));
  }

  void span(Track track, std::string_view name, Instant begin, Instant end) {
    begin = std::max(begin, Instant{});
    if (end > begin) open("X", track, name, begin).member("dur", end - begin).close('}');
  }

  JsonWriter& job_edge(std::string_view phase, ActorId actor, JobNumber job, Instant time) {
    open(phase, track(Group::jobs, 0, "jobs"), plan_.name_of(actor), time).member("cat", "job");
    json_.key("id2")
        .open('{')
        .member("local", std::to_string(index(actor)) + '.' + std::to_string(job))
        .close('}');
    return json_.key("args").open('{');
  }

  const plan::Plan& plan_;
  JsonWriter json_;
  std::vector<std::vector<bool>> named_;
};

class WholeRun : public PerfettoExport {
 public:
  WholeRun(const std::filesystem::path& path, const plan::Plan& plan)
      : file_(path), events_(plan), holds_(plan.resources.size()), waits_(plan.actor_count()) {}

  void ran(const events::Slice& slice) override {
    constexpr std::size_t block_size = 1 << 16;
    now_ = slice.end;
    events_.slice(slice);
    if (inherited_ && slice.kind == events::Slice::Kind::job) {
      events_.inheritance({slice.actor, *inherited_, slice.begin, slice.end});
    }
    if (events_.json().size() >= block_size) file_.write(events_.json().take());
  }
  void released(const events::Release& release) override {
    events_.begin_job(release.actor, release.job, release.arrival, release.deadline);
  }
  void ended(Instant time, ActorId actor, JobNumber job, events::Ending ending) override {
    constexpr std::string_view endings[] = {"finished", "aborted", "skipped"};
    events_.end_job(actor, job, time, endings[index(ending)]);
    if (ending != events::Ending::skipped) close(waits_[index(actor)], time);
  }
  void locked(Instant time, ActorId actor, ResourceId resource, events::LockEvent event) override {
    if (event == events::LockEvent::released) return close(holds_[index(resource)], time);
    const bool waiting = event != events::LockEvent::acquired;
    close(waits_[index(actor)], time);
    (waiting ? waits_[index(actor)] : holds_[index(resource)]) =
        Window::Section{actor, resource, time, time, waiting};
  }
  void inherited(Instant /*time*/, std::optional<ActorId> from) override { inherited_ = from; }
  void budgeted(Instant time, ServerId server, Duration budget,
                std::optional<Instant> /*deadline*/) override {
    events_.budget(server, time, budget);
  }
  void marked(Instant time, ActorId actor, std::uint16_t value) override { events_.mark(actor, time, value); }
  void breached(const events::Breach& breach) override {
    events_.finding(to_string(events::Finding::Kind::assumption_broken), breach.time, breach.message);
  }
  void found(const events::Finding& finding) override {
    events_.finding(to_string(finding.kind), finding.time, finding.message);
  }

  void finish() override {
    for (auto& hold : holds_) close(hold, now_);
    for (auto& wait : waits_) close(wait, now_);
    file_.write(events_.finish());
    file_.commit();
  }

 private:
  void close(std::optional<Window::Section>& open, Instant time) {
    if (!open) return;
    open->end = time;
    events_.section(*std::exchange(open, std::nullopt));
  }

  AtomicFile file_;
  TraceEvents events_;
  std::vector<std::optional<Window::Section>> holds_;  // by resource
  std::vector<std::optional<Window::Section>> waits_;  // by actor
  std::optional<ActorId> inherited_;
  Instant now_;
};

// Exports the part of a window from `from` on; an earlier window has covered the rest.
void export_window(TraceEvents& events, const Window& window, Instant from) {
  const auto clipped = [&](auto span) {
    span.begin = std::max(span.begin, from);
    span.end = std::min(span.end, window.end);
    return span;
  };
  const auto is_new = [&](Instant time) { return from == window.begin || time > from; };
  events.excerpt(from, window.end);
  for (const auto& slice : window.slices) events.slice(clipped(slice));
  for (const auto& section : window.sections) events.section(clipped(section));
  for (const auto& boost : window.inheritances) events.inheritance(clipped(boost));
  for (const auto& budget : window.budgets) {
    if (is_new(budget.time)) events.budget(budget.server, budget.time, budget.budget);
  }
  for (const auto& mark : window.marks) {
    if (is_new(mark.time)) events.mark(mark.actor, mark.time, mark.value);
  }
}

}  // namespace

std::string to_perfetto(const Report& report) {
  std::vector<const Window*> windows;
  for (const Window& window : report.windows) windows.push_back(&window);
  std::ranges::sort(windows, {},
                    [](const Window* window) { return std::pair(window->begin, Instant{} - window->end); });

  TraceEvents events(report.plan);
  // Each job once, as the window that follows it furthest has it, with that window's end.
  std::map<std::pair<ActorId, JobNumber>, std::pair<Window::Job, Instant>> jobs;
  Instant covered = Instant::min();
  for (const Window* window : windows) {
    if (window->end <= covered) continue;
    export_window(events, *window, std::max(window->begin, covered));
    covered = window->end;
    for (const Window::Job& job : window->jobs) jobs[{job.actor, job.job}] = {job, window->end};
  }
  for (const auto& entry : jobs) {
    const auto& [job, window_end] = entry.second;
    events.begin_job(job.actor, job.job, job.arrival, job.deadline);
    events.end_job(job.actor, job.job, job.end.value_or(window_end),
                   job.end ? to_string(job.outcome) : "still pending");
  }
  for (const ReportedFinding& reported : report.findings) {
    events.finding(to_string(reported.finding.kind), reported.finding.time, reported.finding.message);
  }
  return events.finish();
}

std::unique_ptr<PerfettoExport> create_perfetto_export(const std::filesystem::path& path,
                                                       const plan::Plan& plan) {
  return std::make_unique<WholeRun>(path, plan);
}

}  // namespace laxity::report
