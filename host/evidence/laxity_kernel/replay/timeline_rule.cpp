// A timeline: each slot adds its entries to a list, which is worked off in order.
#include <fmt/core.h>

#include "evidence/laxity_kernel/replay/rules.hpp"
#include "evidence/laxity_kernel/scenario/stored_scenario.hpp"

namespace laxity::replay {
namespace {

class TimelineRule final : public Rule {
 public:
  explicit TimelineRule(Model& model)
      : Rule(model), table_(scenario::slot_table(model.scenario)), entries_so_far_(model.plan.tasks.size()) {}

  std::optional<Grant> grant(const Actor& actor) const override {
    return Grant{is_next(actor) ? Grant::Kind::turn : Grant::Kind::withheld};
  }

  std::string explain(const Actor& actor) const override {
    return is_next(actor) ? "is next in the timeline's table" : "is not next in the timeline's table";
  }

  void ended(Actor& /*actor*/) override { pass_over_stale_entries(); }

  void charge(Actor& actor, Ticks used, bool finishing) override {
    if (!is_next(actor) || (agenda_.front().left -= used) > Ticks{} || finishing) return;
    agenda_.pop_front();
    pass_over_stale_entries();
  }

  Ticks allowance(const Actor& /*actor*/) const override {
    return agenda_.empty() ? unlimited : agenda_.front().left;
  }

  bool timed() const override { return true; }
  Time next_due() const override { return model_.scenario.origin + slots_ * model_.scenario.quantum; }
  std::string due_text() const override { return fmt::format("the start of slot {}", slots_); }

  bool fire(const trace::Episode& episode, Periods /*periods*/) override {
    if (episode.event != wire::Event::slot || next_due() > model_.now) return false;
    const bool aborts = model_.plan.on_slot_overrun == plan::SlotOverrun::abort;
    if (!agenda_.empty()) report_break(aborts);
    while (aborts && !agenda_.empty()) model_.drop(*agenda_.front().actor, events::Ending::aborted);

    for (const ActorId id : table_[static_cast<std::size_t>(slots_) % table_.size()]) {
      const std::vector<Duration>& pieces = model_.plan.task(id).split;
      const std::size_t piece = pieces.empty() ? 0 : entries_so_far_[index(id)]++ % pieces.size();
      agenda_.push_back({&model_.actors[index(id)], next_due(),
                         piece + 1 < pieces.size() ? wire::to_ticks(pieces[piece]) : unlimited});
    }
    ++slots_;
    pass_over_stale_entries();
    return true;
  }

 private:
  struct Entry {
    Actor* actor;
    Time slot_start;
    Ticks left;
  };

  bool is_next(const Actor& actor) const { return !agenda_.empty() && agenda_.front().actor == &actor; }

  // An entry is for the job that had arrived when its slot began.
  void pass_over_stale_entries() {
    const auto stale = [](const Entry& entry) {
      return !entry.actor->pending() || entry.actor->oldest().script.arrival > entry.slot_start;
    };
    while (!agenda_.empty() && stale(agenda_.front())) agenda_.pop_front();
  }

  void report_break(bool aborts) const {
    const Actor& late = *agenda_.front().actor;
    const std::size_t behind = agenda_.size() - 1;
    model_.sink.found(
        {events::Finding::Kind::timeline_break,
         fmt::format("{} was still running when slot {} began at {}, with {} more {} behind it: {}",
                     model_.name_of(late), slots_, model_.text_of(next_due()), behind,
                     behind == 1 ? "entry" : "entries",
                     aborts ? "their jobs are aborted" : "all that follows is pushed back"),
         model_.pin_time, late.id, late.oldest().script.number});
  }

  const plan::SlotTable table_;
  std::deque<Entry> agenda_;
  std::vector<std::size_t> entries_so_far_;
  std::int64_t slots_ = 0;
};

}  // namespace

std::unique_ptr<Rule> make_timeline_rule(Model& model) { return std::make_unique<TimelineRule>(model); }

}  // namespace laxity::replay
