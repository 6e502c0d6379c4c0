#include <algorithm>

#include "outputs/report/formatting.hpp"
#include "outputs/report/page_parts.hpp"

namespace laxity::report {
namespace {

struct Part {
  std::string label;
  std::optional<Duration> measured;
  std::optional<Duration> bound;
  std::string note;
};

// A part with its details, of which the measured ones add up to it.
struct PartGroup {
  Part sum;
  std::vector<Part> details;
};

Part& part_named(std::vector<Part>& parts, const std::string& label) {
  const auto found = std::ranges::find(parts, label, &Part::label);
  return found != parts.end() ? *found : parts.emplace_back(Part{.label = label});
}

void add_to(std::optional<Duration>& sum, Duration time) { sum = sum.value_or(Duration{}) + time; }

// The analysis charges a server for all that it serves.
std::string source_of(const plan::Plan& plan, ActorId actor, const analysis::BoundTerms& terms) {
  const auto server = plan.server_of(actor);
  if (!server) return plan.name_of(actor);
  const std::string& name = plan.servers[index(*server)].name;
  const bool charged =
      std::ranges::count(terms.interference, name, &analysis::BoundTerms::Interference::source) > 0;
  return charged ? name : plan.name_of(actor);
}

PartGroup own_time(const JobStory& story, const analysis::BoundTerms& terms) {
  PartGroup group{{"Own execution", story.breakdown.own, terms.own}};
  for (const Breakdown::Interference& part : story.breakdown.interference) {
    if (part.by != story.job.actor) continue;
    add_to(group.sum.measured, part.time);
    group.details = {{"this job", story.breakdown.own}, {"its task's earlier jobs", part.time}};
  }
  return group;
}

PartGroup interference(const plan::Plan& plan, const JobStory& story, const analysis::BoundTerms& terms) {
  PartGroup group{{"Interference", Duration{}, Duration{}}};
  for (const Breakdown::Interference& part : story.breakdown.interference) {
    if (part.by == story.job.actor) continue;
    add_to(part_named(group.details, source_of(plan, part.by, terms)).measured, part.time);
    add_to(group.sum.measured, part.time);
  }
  for (const analysis::BoundTerms::Interference& term : terms.interference) {
    Part& part = part_named(group.details, term.source);
    add_to(part.bound, term.time);
    if (term.jobs > 0) part.note = "the bound counts " + counted(term.jobs, "job");
    add_to(group.sum.bound, term.time);
  }
  return group;
}

PartGroup blocking(const plan::Plan& plan, const JobStory& story, const analysis::ActorBounds& bounds) {
  constexpr std::string_view kinds[] = {"direct", "push-through", "ceiling", "not pre-emptible", "inversion"};
  const auto label = [&](ActorId holder, std::optional<ResourceId> resource) {
    return plan.name_of(holder) + (resource ? " on " + plan.resources[index(*resource)] : "");
  };
  PartGroup group{{"Blocking", Duration{}, bounds.terms.blocking}};
  for (const Breakdown::Blocking& blocked : story.breakdown.blocking) {
    Part& part = part_named(group.details, label(blocked.holder, blocked.resource));
    add_to(part.measured, blocked.time);
    part.note += (part.note.empty() ? "" : ", ") + std::string(kinds[index(blocked.kind)]);
    add_to(group.sum.measured, blocked.time);
  }
  for (const analysis::Blocker& blocker : bounds.blockers) {
    add_to(part_named(group.details, label(blocker.holder, blocker.resource)).bound, blocker.length);
  }
  return group;
}

// Every task's table can name every other task, so long names would swell the page.
std::string shortened(const std::string& label) {
  std::size_t size = 100;
  if (label.size() <= size) return label;
  while (size > 0 && (label[size] & 0xc0) == 0x80) --size;
  return label.substr(0, size) + "…";
}

std::string microseconds(Duration time) {
  std::string text;
  append_us(text, time);
  return text;
}

}  // namespace

Html breakdown_table(const Report& report, const JobStory& story) {
  const Breakdown& parts = story.breakdown;
  const analysis::ActorBounds& bounds = bounds_of(report, story.job.actor);
  const analysis::BoundTerms& terms = bounds.terms;
  const PartGroup groups[] = {own_time(story, terms),
                              {{"Release delay", parts.release_delay, terms.jitter}},
                              interference(report.plan, story, terms),
                              blocking(report.plan, story, bounds),
                              {{"Interrupts", parts.interrupts, terms.interrupts}},
                              {{"Waiting for a budget or slot", parts.waiting}},
                              {{"Kernel", parts.kernel, terms.kernel}},
                              {{"Measurement uncertainty", std::nullopt, terms.uncertainty}}};
  const Duration full = std::max(story.job.response, bounds.response.value_or(Duration{}));

  Html html("<div><h4>Where the response time went</h4>");
  html.open_table({"Part", ">This job, µs", ">Bound, µs", ""}, "parts");
  const auto add_row = [&](std::string_view css_class, const Part& part) {
    const Duration measured = part.measured.value_or(Duration{});
    const Duration bound = bounds.response ? part.bound.value_or(Duration{}) : Duration{};
    if (measured == Duration{} && bound == Duration{}) return;
    html.add("<tr class={}><td>{}", css_class, shortened(part.label));
    if (!part.note.empty()) html.add(" <small>({})</small>", part.note);
    html.add("<td class=n>{}<td class=n>{}<td class=pair>", part.measured ? microseconds(measured) : "–",
             bounds.response && part.bound ? microseconds(bound) : "–");
    if (measured > Duration{}) html.add("<b style=width:{:.1f}%></b>", 100 * ratio(measured, full));
    if (bound > Duration{}) html.add("<i style=width:{:.1f}%></i>", 100 * std::min(ratio(bound, full), 1.0));
    html.add("</tr>\n");
  };
  for (const PartGroup& group : groups) {
    add_row("part", group.sum);
    for (const Part& detail : group.details) add_row("detail", detail);
  }
  add_row("total", {"Response", story.job.response, bounds.response});
  html.close_table();
  if (!bounds.note.empty()) html.add("<p class=note>Bound: {}</p>", bounds.note);
  html.add("</div>\n");
  return html;
}

}  // namespace laxity::report
