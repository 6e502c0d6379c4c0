// The recent past, from which the report's Gantt windows are cut. A window is asked for when its job ends
// and cut only when the past is about to be forgotten, so a worst job that is soon surpassed costs nothing.
#pragma once

#include <optional>
#include <vector>

#include "judge/tracker/job.hpp"
#include "model/result/report.hpp"

namespace laxity::judge {

enum class Ticket : std::uint32_t {};

class History {
 public:
  static constexpr std::size_t most_slices = 1500;  // in one window

  History(const Queues& queues, std::size_t servers);

  void ran(const events::Slice& slice);
  void ended(const events::Release& release, Instant time, result::Outcome outcome);
  void locked(Instant time, ActorId actor, ResourceId resource, events::LockEvent event);
  void inherited(std::optional<ActorId> from);
  void budgeted(const result::Window::Budget& budget) { log_.budgets.push_back(budget); }
  void marked(const result::Window::Mark& mark) { log_.marks.push_back(mark); }

  // For a window of at most `slices` slices, and as many other items, on the busy period around a stretch.
  Ticket open_request(std::size_t slices);
  // Aims the request at a stretch that ends about now, in place of any earlier one.
  void focus(Ticket ticket, Instant begin, Instant end);
  // Returns the position of the request's window in `windows`, where it is added unless one serves as well.
  std::optional<std::size_t> deliver(Ticket ticket, std::vector<result::Window>& windows);

 private:
  struct Request {
    std::size_t slices = 0;
    Instant begin;
    Instant end;
    bool waiting = false;
    std::optional<result::Window> window;
  };

  void close_sections(Instant time, ActorId actor, std::optional<ResourceId> resource, bool waiting);
  void forget();
  void cut(Request& request) const;
  void add_jobs(result::Window& window) const;
  void add_details(result::Window& window) const;

  const Queues& queues_;
  result::Window log_;  // each list in the order in which its items end
  std::vector<result::Window::Section> open_sections_;
  std::vector<std::optional<result::Window::Budget>> forgotten_budgets_;  // each server's last
  std::optional<ActorId> inherited_from_;
  bool inheritance_goes_on_ = false;
  bool forgot_ = false;
  std::vector<Request> requests_;
};

}  // namespace laxity::judge
