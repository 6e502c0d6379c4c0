#include "model/plan/table_priorities.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/plan/table_cell.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

constexpr std::string_view up_words =
    "high higher highest large larger largest bigger biggest greater more most max maximum top wins first";
constexpr std::string_view down_words = "low lower lowest small smaller smallest less least min minimum last";
constexpr std::string_view urgency_words = "priority priorities prio urgent urgency important";
constexpr std::string_view filler_words =
    "number numbers numeric numerical numerically value values level is are the a an means mean has have "
    "being "
    "with where indicates runs run task tasks here note and";

constexpr std::size_t longest_caption = 1000;

// Named levels, from the least urgent.
constexpr std::string_view levels[] = {"idle",
                                       "lowest leasturgent",
                                       "verylow",
                                       "low",
                                       "belownormal mediumlow",
                                       "normal medium med mid",
                                       "abovenormal mediumhigh",
                                       "high",
                                       "veryhigh",
                                       "highest mosturgent top max realtime critical"};
constexpr int normal_level = 5;

std::optional<int> level_of(std::string_view name) {
  std::string all;
  for (const std::string& word : words_of(name)) all += text::is_among(word, "priority prio") ? "" : word;
  const auto found =
      std::ranges::find_if(levels, [&](std::string_view names) { return text::is_among(all, names); });
  return found == std::end(levels) ? std::nullopt : std::optional(static_cast<int>(found - levels));
}

std::optional<std::int64_t> whole_in(std::string_view text) {
  if (!text::starts_with_number(text) || !text::unit_of(text).empty()) return std::nullopt;
  try {
    return text::parse_integer(text);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

// Folding drops a hyphen, which before a number may be its sign.
std::string with_minus_signs(std::string_view text) {
  std::string kept;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool sign = text[at] == '-' && (at == 0 || text[at - 1] == ' ' || text[at - 1] == '=') &&
                      text::starts_with_number(text.substr(at, 2));
    kept += sign ? std::string_view("−") : text.substr(at, 1);
  }
  return kept;
}

// A number that is said to have a level: "1 = highest".
struct Anchor {
  std::int64_t number = 0;
  int level = 0;
};

class DirectionReader {
 public:
  explicit DirectionReader(std::vector<std::int64_t> numbers) {
    if (!numbers.empty()) range_ = std::ranges::minmax(numbers);
  }

  // False if it seems to state a direction, but which is not clear.
  bool read_sentence(std::string_view sentence, const Place& place) {
    std::vector<Anchor> anchors;
    bool clear = true;
    const Witness witness{place, text::quote(text::trim(sentence))};
    for (const std::string_view clause : text::pieces(sentence, ",;.()[]\"\t|"))
      clear = read_clause(clause, anchors, witness) && clear;
    return read_anchors(anchors, witness) && clear;
  }

  struct Witness {
    Place place;
    std::string words;
  };

  bool read_anchors(const std::vector<Anchor>& anchors, const Witness& witness) {
    if (anchors.empty() || range_.min == range_.max) return true;
    const auto [least, most] = std::ranges::minmax(anchors, {}, &Anchor::level);
    if (least.level != most.level && least.number != most.number) {
      const bool falling = most.number < least.number;
      const auto strays = [&, top = most, bottom = least](const Anchor& each) {
        return (each.level < top.level && (falling ? each.number < top.number : each.number > top.number)) ||
               (each.level > bottom.level &&
                (falling ? each.number > bottom.number : each.number < bottom.number));
      };
      if (std::ranges::any_of(anchors, strays)) return false;
      state(falling ? MostUrgent::lowest : MostUrgent::highest, witness);
      return true;
    }
    if (most.level == normal_level) return true;
    const bool urgent = most.level > normal_level;
    if (most.number > range_.min && most.number < range_.max) return false;
    state((most.number <= range_.min) == urgent ? MostUrgent::lowest : MostUrgent::highest, witness);
    return true;
  }

  void state(MostUrgent direction, const Witness& witness) {
    if (!stated_) {
      stated_ = direction;
      witness_ = witness;
    }
    if (direction == stated_) return;
    throw InputError(witness_.place,
                     fmt::format("priority: by {} the {} number is the most urgent, but by {} it is the {}",
                                 witness_.words, keyword(*stated_), witness.words, keyword(direction)));
  }

  std::optional<MostUrgent> stated() const { return stated_; }
  void tell(const Remarks& remarks) const {
    if (stated_)
      remarks.note(witness_.place,
                   fmt::format("by {} the {} number is the most urgent", witness_.words, keyword(*stated_)));
  }

 private:
  // Pairs such as "lower ... higher" or "1 ... highest". Any other word, as in "lower period = higher
  // priority", could turn the sense around.
  bool read_clause(std::string_view clause, std::vector<Anchor>& anchors, const Witness& witness) {
    struct Term {
      std::optional<std::int64_t> number;
      bool up = false;
    };
    const Column said{.words = words_of(with_minus_signs(clause))};
    if (!said.mentions(up_words) && !said.mentions(down_words)) return true;
    // "Max 7" is only the end of the scale.
    if (said.mentions("max maximum min minimum") && !text::starts_with_number(clause)) return true;
    std::vector<Term> terms;
    for (const std::string& word : said.words) {
      if (text::is_among(word, filler_words) || text::is_among(word, urgency_words)) continue;
      const Term term{whole_in(word), text::is_among(word, up_words)};
      if (!term.number && !term.up && !text::is_among(word, down_words)) return false;
      terms.push_back(term);
    }
    // "Highest first" may be the order of the rows, and "high-low" a range.
    const bool sorted = said.mentions("first last") && !said.mentions("number numbers value values run runs");
    const bool linked = clause.find_first_of("=:>") != std::string_view::npos ||
                        said.words.size() > terms.size() || clause.find("→") != std::string_view::npos ||
                        said.mentions("wins");
    if (terms.size() % 2 == 1) return false;
    for (std::size_t at = 0; at < terms.size(); at += 2) {
      const Term& first = terms[at];
      const Term& second = terms[at + 1];
      if (first.number && second.number) return false;
      if (first.number || second.number) {
        const bool up = first.up || second.up;
        anchors.push_back({first.number ? *first.number : *second.number, normal_level + (up ? 1 : -1)});
      } else if (sorted || !linked) {
        return false;
      } else {
        state(first.up == second.up ? MostUrgent::highest : MostUrgent::lowest, witness);
      }
    }
    return true;
  }

  std::ranges::minmax_result<std::int64_t> range_{};
  std::optional<MostUrgent> stated_;
  Witness witness_;
};

struct PriorityCell {
  std::string_view number;
  std::optional<int> level;
};

// "3", "3 (highest)", "3 - highest", "High (3)" or "High".
PriorityCell read_priority_cell(std::string_view cell) {
  const auto [value, note] = split_note(cell);
  if (text::starts_with_number(value)) {
    const std::string_view rest = text::unit_of(value);
    if (const auto level = level_of(rest))
      return {text::trim(value.substr(0, value.size() - rest.size())), level};
    return {value, level_of(note)};
  }
  if (whole_in(note)) return {note, level_of(value)};
  return {level_of(value) ? "" : cell, level_of(value)};
}

}  // namespace

TablePriorities read_priorities(const sheets::Sheet& sheet, const Column& column,
                                std::span<const sheets::Row* const> rows, std::optional<MostUrgent> flag,
                                const Remarks& remarks) {
  std::vector<PriorityCell> cells;
  std::vector<std::int64_t> numbers;
  std::vector<Anchor> anchors;
  const sheets::Row* noted = nullptr;
  for (const sheets::Row* row : rows) {
    const std::string_view cell = row->text(column.at);
    cells.push_back(is_blank(cell) ? PriorityCell{} : read_priority_cell(cell));
    const auto number = whole_in(cells.back().number);
    if (number) numbers.push_back(*number);
    if (number && cells.back().level) anchors.push_back({*number, *cells.back().level});
    if (!noted && !anchors.empty()) noted = row;
  }

  TablePriorities priorities;
  if (numbers.empty()) {  // named levels run only one way
    priorities.most_urgent = flag.value_or(MostUrgent::highest);
    for (const PriorityCell& cell : cells) {
      const int turned = flag == MostUrgent::lowest
                             ? static_cast<int>(std::ssize(levels)) - 1 - cell.level.value_or(0)
                             : cell.level.value_or(0);
      priorities.numbers.push_back(cell.level && cell.number.empty() ? std::to_string(turned)
                                                                     : std::string(cell.number));
    }
    return priorities;
  }
  for (std::size_t at = 0; at < rows.size(); ++at)
    priorities.numbers.emplace_back(cells[at].level && cells[at].number.empty() ? rows[at]->text(column.at)
                                                                                : cells[at].number);

  DirectionReader direction(std::move(numbers));
  const Place header = sheet.place(sheet.header, column.at);
  std::optional<DirectionReader::Witness> unclear;
  if (!direction.read_sentence(column.header, header)) unclear = {header, text::quote(column.header)};
  if (noted) {
    const DirectionReader::Witness witness{sheet.place(*noted, column.at),
                                           text::quote(noted->text(column.at))};
    // A lone "high" in the middle of the numbers is no contradiction.
    const int level = anchors.front().level;
    if (!direction.read_anchors(anchors, witness) &&
        (anchors.size() > 1 || level <= 1 || level + 1 == std::ssize(levels)))
      unclear = witness;
  }
  for (const std::string& caption : sheet.captions) {
    const Column said{.words = words_of(caption.substr(0, longest_caption))};
    if (said.mentions(urgency_words) && said.mentions("highest higher lowest lower most more least less"))
      direction.read_sentence(caption.substr(0, longest_caption), {sheet.file});
  }
  direction.tell(remarks);
  if (flag) direction.state(*flag, {{}, fmt::format("--most-urgent {}", keyword(*flag))});
  if (unclear && !direction.stated()) {
    throw InputError(unclear->place,
                     fmt::format("priority: {} does not make clear which number is the most urgent; "
                                 "give --most-urgent lowest or --most-urgent highest",
                                 unclear->words));
  }
  priorities.most_urgent = direction.stated();
  return priorities;
}

}  // namespace laxity::plan
