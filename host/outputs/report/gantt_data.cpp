// Times are whole nanoseconds from each window's beginning. The class Excerpt in assets/gantt.js reads this.
#include <algorithm>

#include "outputs/report/formatting.hpp"
#include "outputs/report/json_writer.hpp"
#include "outputs/report/page_parts.hpp"

namespace laxity::report {
namespace {

void write_window(JsonWriter& json, const Window& window, std::size_t most_items) {
  Instant begin = window.begin;
  if (window.slices.size() > most_items) begin = window.slices[window.slices.size() - most_items].begin;
  const auto ns = [&](Instant time) { return (time - begin).count(); };
  const auto maybe_ns = [&](std::optional<Instant> time) {
    return time ? std::optional(ns(*time)) : std::nullopt;
  };
  const auto write_list = [&](std::string_view name, const auto& items, auto write) {
    json.key(name).open('[');
    for (std::size_t at = items.size() - std::min(items.size(), most_items); at < items.size(); ++at)
      write(items[at]);
    json.close(']');
  };

  json.open('{').member("begin", begin.time_since_epoch().count()).member("length", ns(window.end));
  json.member("cut", window.cut || begin > window.begin);
  // Flat pairs of who ran and for how long, since these are most of the data.
  Instant reached = begin;
  write_list("slices", window.slices, [&](const events::Slice& slice) {
    using Kind = events::Slice::Kind;
    if (slice.end <= reached) return;
    if (slice.begin > reached) json.value(-1).value((slice.begin - reached).count());
    const auto who = slice.kind == Kind::job         ? static_cast<int>(slice.actor)
                     : slice.kind == Kind::idle      ? -1
                     : slice.kind == Kind::kernel    ? -2
                     : slice.kind == Kind::interrupt ? -4 - static_cast<int>(slice.interrupt)
                                                     : -3;
    json.value(who).value((slice.end - std::max(slice.begin, reached)).count());
    reached = slice.end;
  });
  std::vector<Window::Job> jobs = window.jobs;
  std::erase_if(jobs, [&](const Window::Job& job) { return job.end && *job.end < begin; });
  write_list("jobs", jobs, [&](const Window::Job& job) {
    json.tuple(index(job.actor), job.job, ns(job.arrival), maybe_ns(job.deadline), maybe_ns(job.end),
               index(job.outcome));
  });
  write_list("sections", window.sections, [&](const Window::Section& section) {
    json.tuple(index(section.actor), index(section.resource), ns(section.begin), ns(section.end),
               section.waiting);
  });
  write_list("inheritances", window.inheritances, [&](const Window::Inheritance& boost) {
    json.tuple(index(boost.actor), index(boost.from), ns(boost.begin), ns(boost.end));
  });
  write_list("budgets", window.budgets, [&](const Window::Budget& budget) {
    json.tuple(index(budget.server), ns(budget.time), budget.budget.count(), maybe_ns(budget.deadline));
  });
  write_list("marks", window.marks,
             [&](const Window::Mark& mark) { json.tuple(index(mark.actor), ns(mark.time), mark.value); });
  json.close('}');
}

std::string write_all(const Report& report, std::size_t most_items) {
  const plan::Plan& plan = report.plan;
  JsonWriter json;
  json.open('{').key("actors").open('[');
  for (std::uint32_t number = 0; number < plan.actor_count(); ++number) {
    const ActorId actor{number};
    const auto server = plan.server_of(actor);
    const auto bound = bounds_of(report, actor).response;
    json.open('{').member("name", printable(plan.name_of(actor)));
    json.member("server", server ? std::optional(index(*server)) : std::nullopt);
    json.member("bound", bound ? std::optional(bound->count()) : std::nullopt).close('}');
  }
  json.close(']').objects("servers", plan.servers, [&](const plan::Server& server) {
    json.member("name", printable(server.name)).member("budget", server.budget.count());
  });
  json.key("resources").open('[');
  for (const std::string& resource : plan.resources) json.value(printable(resource));
  json.close(']').key("interrupts").open('[');
  for (const plan::Interrupt& interrupt : plan.interrupts) json.value(printable(interrupt.name));
  json.close(']').key("windows").open('[');
  for (const Window& window : report.windows) write_window(json, window, most_items);
  return json.close(']').close('}').take();
}

}  // namespace

std::string gantt_data(const Report& report, std::size_t limit_bytes) {
  constexpr std::size_t fewest_items = 16;
  for (std::size_t most_items = 8192;; most_items /= 2) {
    std::string data = write_all(report, most_items);
    if (data.size() <= limit_bytes || most_items <= fewest_items) return data;
  }
}

}  // namespace laxity::report
