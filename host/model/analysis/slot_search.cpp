#include "model/analysis/slot_search.hpp"

#include <numeric>
#include <tuple>

namespace laxity::analysis {
namespace {

struct Piece {
  ActorId task{};
  std::size_t part = 0;  // of its job; the parts stay next to each other in every order
  std::size_t first_slot = 0;
  std::size_t last_slot = 0;
  Duration cost{};
  Duration largest{};  // of its job's pieces
  Duration deadline{};
  std::size_t slot = 0;
};

class Packer {
 public:
  explicit Packer(const SlotProblem& problem) : problem_(problem) {
    for (std::uint32_t at = 0; at < problem.tasks.size(); ++at) {
      const SlotProblem::Task& task = problem.tasks[at];
      if (task.pieces.empty()) continue;
      const Duration largest = std::ranges::max(task.pieces);
      for (Duration arrival{}; arrival < problem.major; arrival += task.period) {
        const auto first = static_cast<std::size_t>(arrival / problem.minor);
        for (std::size_t part = 0; part < task.pieces.size(); ++part) {
          pieces_.push_back({ActorId{at}, part, first, first + problem.reach(task) - 1, task.pieces[part],
                             largest, arrival + task.deadline});
        }
      }
    }
  }

  std::size_t size() const { return pieces_.size(); }

  // The order in which a failure is nearest to its cause.
  void order_by_time() {
    std::ranges::sort(pieces_, {}, [](const Piece& piece) {
      return std::tuple{piece.last_slot, piece.last_slot - piece.first_slot, -piece.largest, piece.task,
                        piece.part};
    });
  }

  // The order that packs best at the first attempt.
  void order_by_size() {
    std::ranges::sort(pieces_, {}, [](const Piece& piece) {
      return std::tuple{piece.first_slot != piece.last_slot, -piece.largest, piece.task, piece.first_slot,
                        piece.part};
    });
  }

  // Too much work in all, or a piece that fits nowhere beside those that have no choice of slot.
  bool plainly_impossible() {
    clear();
    Duration room = problem_.major - static_cast<std::int64_t>(problem_.slots()) * problem_.reserve;
    for (Piece& piece : pieces_) {
      room -= piece.cost;
      if (room < Duration::zero()) return true;
      if (piece.first_slot == piece.last_slot) place(piece, piece.first_slot);
    }
    const Duration least = std::ranges::min(used_);
    return std::ranges::max(used_) > capacity() || std::ranges::any_of(pieces_, [&](const Piece& piece) {
             return piece.first_slot != piece.last_slot && least + piece.cost > capacity();
           });
  }

  // Depth first, each piece in the earliest slot that it has not tried yet.
  Packing::Outcome search(Effort& effort) {
    clear();
    std::size_t untried = 0;
    for (std::size_t at = 0; at < pieces_.size();) {
      Piece& piece = pieces_[at];
      std::size_t slot = std::max(untried, earliest(at));
      while (slot <= piece.last_slot && effort.spend(2) && !fits(piece, slot, effort)) ++slot;
      if (!effort.spend(4)) return Packing::Outcome::past_effort_limit;
      untried = 0;
      if (slot <= piece.last_slot) {
        place(piece, slot);
        ++at;
      } else if (at == 0) {
        return Packing::Outcome::impossible;
      } else {
        const Piece& before = pieces_[--at];
        used_[before.slot] -= before.cost;
        contents_[before.slot].pop_back();
        untried = before.slot + 1;
      }
    }
    return Packing::Outcome::found;
  }

  // Each piece goes to its emptiest slot, whether it fits or not. True if all did.
  bool spread(Effort& effort) {
    constexpr std::size_t most_tried = 256;
    clear();
    bool all_fit = true;
    for (std::size_t at = 0; at < pieces_.size(); ++at) {
      Piece& piece = pieces_[at];
      std::size_t best = earliest(at);
      const std::size_t last = std::min(piece.last_slot, best + most_tried);
      for (std::size_t slot = best + 1; slot <= last; ++slot) {
        if (used_[slot] < used_[best]) best = slot;
      }
      all_fit = all_fit && fits(piece, best, effort);
      place(piece, best);
    }
    return all_fit;
  }

  Packing result(Packing::Outcome outcome) {
    Packing packing{outcome, {}, used_};
    for (std::vector<const Piece*>& slot : contents_) {
      std::ranges::sort(slot, {}, [](const Piece* piece) { return std::pair{piece->deadline, piece->task}; });
      std::vector<ActorId>& entries = packing.table.emplace_back();
      for (const Piece* piece : slot) entries.push_back(piece->task);
    }
    return packing;
  }

 private:
  Duration capacity() const { return problem_.minor - problem_.reserve; }
  std::size_t earliest(std::size_t at) const {
    return pieces_[at].part == 0 ? pieces_[at].first_slot : pieces_[at - 1].slot;
  }

  void clear() {
    used_.assign(problem_.slots(), {});
    contents_.assign(problem_.slots(), {});
  }

  void place(Piece& piece, std::size_t slot) {
    piece.slot = slot;
    used_[slot] = std::min(forever, used_[slot] + piece.cost);
    contents_[slot].push_back(&piece);
  }

  // A slot runs its pieces by deadline, which matters if one falls inside it.
  bool fits(const Piece& piece, std::size_t slot, Effort& effort) const {
    if (used_[slot] + piece.cost > capacity()) return false;
    const Duration start = static_cast<std::int64_t>(slot) * problem_.minor;
    const auto in_time = [&](const Piece* due) {
      if (due->deadline >= start + problem_.minor || due->deadline < piece.deadline) return true;
      Duration finish = start + problem_.reserve + piece.cost;
      for (const Piece* other : contents_[slot])
        finish += other->deadline <= due->deadline ? other->cost : Duration{};
      return effort.spend(contents_[slot].size()) && finish <= due->deadline;
    };
    return effort.spend(contents_[slot].size()) && in_time(&piece) &&
           std::ranges::all_of(contents_[slot], in_time);
  }

  const SlotProblem& problem_;
  std::vector<Piece> pieces_;
  std::vector<Duration> used_;
  std::vector<std::vector<const Piece*>> contents_;
};

}  // namespace

Packing pack_slots(const SlotProblem& problem, Effort& effort) {
  Packer packer(problem);
  effort.spend(50 * (packer.size() + problem.slots()));
  Packing::Outcome outcome =
      packer.plainly_impossible() ? Packing::Outcome::impossible : Packing::Outcome::past_effort_limit;
  for (const auto order : {&Packer::order_by_time, &Packer::order_by_size}) {
    if (outcome != Packing::Outcome::past_effort_limit) break;
    (packer.*order)();
    Effort part(effort, effort.left() / 3);
    outcome = packer.search(part);
  }
  if (outcome != Packing::Outcome::found) {
    packer.order_by_size();
    if (packer.spread(effort)) outcome = Packing::Outcome::found;
  }
  return packer.result(outcome);
}

}  // namespace laxity::analysis
