#include "judge/verdict/history.hpp"

#include <algorithm>
#include <functional>

namespace laxity::judge {
namespace {

using events::Slice;
using result::Window;

constexpr std::size_t log_slices = 16384;
constexpr std::size_t drawn_backlog = 8;  // of one actor's pending jobs

Instant end_of(const Window::Job& job) { return job.end.value_or(job.arrival); }

// Keeps the items nearest in time to the focus, in order of time.
template <typename Item, typename Time>
void keep_nearest(std::vector<Item>& items, std::size_t limit, Instant focus, Time time_of) {
  if (items.size() <= limit) return;
  std::ranges::stable_sort(
      items, {}, [&](const Item& item) { return std::chrono::abs(std::invoke(time_of, item) - focus); });
  items.resize(limit);
  std::ranges::stable_sort(items, {}, time_of);
}

template <typename Span>
void add_clipped(std::vector<Span>& to, Span span, const Window& window) {
  if (span.end < window.begin || span.begin > window.end) return;
  span.begin = std::max(span.begin, window.begin);
  span.end = std::min(span.end, window.end);
  to.push_back(span);
}

void add_merged(std::vector<Slice>& slices, const Slice& slice) {
  if (!slices.empty() && slices.back().kind == slice.kind && slices.back().actor == slice.actor &&
      slices.back().interrupt == slice.interrupt) {
    slices.back().end = slice.end;
  } else {
    slices.push_back(slice);
  }
}

}  // namespace

History::History(const Queues& queues, std::size_t servers) : queues_(queues), forgotten_budgets_(servers) {}

void History::ran(const Slice& slice) {
  if (log_.slices.size() == log_slices) forget();
  // Field by field: a wide copy of a slice that was just assembled stalls.
  Slice& kept = log_.slices.emplace_back();
  kept.begin = slice.begin;
  kept.end = slice.end;
  kept.kind = slice.kind;
  kept.actor = slice.actor;
  kept.interrupt = slice.interrupt;
  if (!inherited_from_ || slice.kind != Slice::Kind::job) return;
  if (inheritance_goes_on_ && !log_.inheritances.empty() && log_.inheritances.back().actor == slice.actor) {
    log_.inheritances.back().end = slice.end;
  } else {
    log_.inheritances.push_back({slice.actor, *inherited_from_, slice.begin, slice.end});
    inheritance_goes_on_ = true;
  }
}

void History::inherited(std::optional<ActorId> from) {
  inheritance_goes_on_ &= from == inherited_from_;
  inherited_from_ = from;
}

void History::ended(const events::Release& release, Instant time, result::Outcome outcome) {
  const bool unfinished = outcome == result::Outcome::unfinished;
  if (unfinished && log_.jobs.size() > 2 * log_slices) return;
  // Filled in place: copying a temporary that was just assembled stalls.
  Window::Job& job = log_.jobs.emplace_back();
  job.actor = release.actor;
  job.job = release.job;
  job.arrival = release.arrival;
  job.deadline = release.deadline;
  if (!unfinished) job.end = time;
  job.outcome = outcome;
  if (outcome != result::Outcome::aborted) return;
  close_sections(time, release.actor, std::nullopt, true);
  close_sections(time, release.actor, std::nullopt, false);
}

void History::locked(Instant time, ActorId actor, ResourceId resource, events::LockEvent event) {
  using events::LockEvent;
  if (event == LockEvent::released) return close_sections(time, actor, resource, false);
  close_sections(time, actor, std::nullopt, true);
  open_sections_.push_back({actor, resource, time, Instant::max(), event != LockEvent::acquired});
}

void History::close_sections(Instant time, ActorId actor, std::optional<ResourceId> resource, bool waiting) {
  for (auto open = open_sections_.begin(); open != open_sections_.end();) {
    if (open->actor == actor && open->waiting == waiting && (!resource || open->resource == *resource)) {
      open->end = time;
      log_.sections.push_back(*open);
      open = open_sections_.erase(open);
    } else {
      ++open;
    }
  }
}

Ticket History::open_request(std::size_t slices) {
  requests_.push_back({.slices = slices});
  return static_cast<Ticket>(requests_.size() - 1);
}

void History::focus(Ticket ticket, Instant begin, Instant end) {
  Request& request = requests_[index(ticket)];
  request.begin = begin;
  request.end = end;
  request.waiting = true;
}

std::optional<std::size_t> History::deliver(Ticket ticket, std::vector<Window>& windows) {
  Request& request = requests_[index(ticket)];
  if (request.waiting) cut(request);
  if (!request.window) return std::nullopt;
  const auto serves = [&](const Window& other) {
    return other.begin == request.window->begin && other.end == request.window->end &&
           std::ranges::equal(other.jobs, request.window->jobs, {}, &Window::Job::arrival,
                              &Window::Job::arrival);
  };
  const auto position = static_cast<std::size_t>(std::ranges::find_if(windows, serves) - windows.begin());
  if (position == windows.size()) windows.push_back(std::move(*request.window));
  return position;
}

void History::forget() {
  // A request that stays has a whole window of slices behind it, and will have one ahead.
  const Instant settled = log_.slices[log_slices - most_slices].begin;
  for (Request& request : requests_) {
    if (request.waiting && request.end < settled) cut(request);
  }
  log_.slices.erase(log_.slices.begin(), log_.slices.end() - 2 * most_slices);
  forgot_ = true;
  const Instant horizon = log_.slices.front().begin;
  for (const Window::Budget& budget : log_.budgets) {
    if (budget.time < horizon) forgotten_budgets_[index(budget.server)] = budget;
  }
  std::erase_if(log_.jobs, [&](const Window::Job& job) { return end_of(job) < horizon; });
  std::erase_if(log_.sections, [&](const Window::Section& section) { return section.end < horizon; });
  std::erase_if(log_.inheritances, [&](const Window::Inheritance& span) { return span.end < horizon; });
  std::erase_if(log_.budgets, [&](const Window::Budget& budget) { return budget.time < horizon; });
  std::erase_if(log_.marks, [&](const Window::Mark& mark) { return mark.time < horizon; });
}

void History::cut(Request& request) const {
  request.waiting = false;
  request.window.reset();
  const std::vector<Slice>& slices = log_.slices;
  if (slices.empty() || (forgot_ && request.end < slices.front().begin)) return;

  // [first, last) covers the stretch, then grows to the idle time on each side as far as there is room.
  const auto position = [&](auto iterator) { return static_cast<std::size_t>(iterator - slices.begin()); };
  std::size_t last =
      std::min(position(std::ranges::lower_bound(slices, request.end, {}, &Slice::end)) + 1, slices.size());
  std::size_t first =
      std::min(position(std::ranges::upper_bound(slices, request.begin, {}, &Slice::end)), last - 1);
  first = std::max(first, last - std::min(last, request.slices));
  const auto busy = [&](std::size_t i) { return slices[i].kind != Slice::Kind::idle; };
  const auto grow_back = [&](std::size_t limit) {
    while (first > 0 && busy(first) && busy(first - 1) && last - first < limit) --first;
  };
  grow_back(request.slices * 3 / 4);
  while (last < slices.size() && busy(last) && last - first < request.slices) ++last;
  grow_back(request.slices);

  Window window{.begin = slices[first].begin, .end = slices[last - 1].end};
  // Idle time before the stretch may be long, and shows nothing.
  if (!busy(first)) window.begin = std::clamp(request.begin, window.begin, slices[first].end);
  window.cut = first > 0 ? request.begin < window.begin || (busy(first) && busy(first - 1)) : forgot_;
  for (std::size_t i = first; i < last; ++i) add_merged(window.slices, slices[i]);
  window.slices.front().begin = window.begin;
  add_jobs(window);
  add_details(window);

  keep_nearest(window.jobs, request.slices * 3 / 8, request.end,
               [&](const Window::Job& job) { return job.end.value_or(window.end); });
  keep_nearest(window.sections, request.slices / 4, request.end, &Window::Section::end);
  keep_nearest(window.inheritances, request.slices / 8, request.end, &Window::Inheritance::end);
  keep_nearest(window.budgets, request.slices / 4, request.end, &Window::Budget::time);
  keep_nearest(window.marks, request.slices / 8, request.end, &Window::Mark::time);
  request.window = std::move(window);
}

void History::add_jobs(Window& window) const {
  for (const Window::Job& job : log_.jobs) {
    if (job.arrival <= window.end && job.end.value_or(window.end) >= window.begin) window.jobs.push_back(job);
  }
  for (const auto& queue : queues_) {
    for (std::size_t i = 0; i < std::min(queue.size(), drawn_backlog); ++i) {
      const events::Release& job = queue[i].release;
      if (job.arrival > window.end) break;
      window.jobs.push_back(
          {job.actor, job.job, job.arrival, job.deadline, std::nullopt, result::Outcome::unfinished});
    }
  }
}

void History::add_details(Window& window) const {
  for (const auto& section : log_.sections) add_clipped(window.sections, section, window);
  for (const auto& section : open_sections_) add_clipped(window.sections, section, window);
  for (const auto& inheritance : log_.inheritances) add_clipped(window.inheritances, inheritance, window);
  for (const auto& mark : log_.marks) {
    if (mark.time >= window.begin && mark.time <= window.end) window.marks.push_back(mark);
  }
  auto at_begin = forgotten_budgets_;
  auto budget = log_.budgets.begin();
  for (; budget != log_.budgets.end() && budget->time < window.begin; ++budget) {
    at_begin[index(budget->server)] = *budget;
  }
  for (const auto& level : at_begin) {
    if (level) window.budgets.push_back({level->server, window.begin, level->budget, level->deadline});
  }
  for (; budget != log_.budgets.end() && budget->time <= window.end; ++budget) {
    window.budgets.push_back(*budget);
  }
}

}  // namespace laxity::judge
