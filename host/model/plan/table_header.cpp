#include "model/plan/table_header.hpp"

#include <algorithm>
#include <span>

#include "support/base/assert.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

using text::is_among;
using Match = Column::Match;
using HeaderWords = std::span<const std::string>;

constexpr Meaning meanings[] = {
    {"name", Content::word, "name task tasks taskname thread threadname"},
    {"id", Content::word, "id taskid no nr number index"},
    {"period", Content::time,
     "period t ti p cycle cycletime perioddeadline periodrate rateperiod periodfrequency frequencyperiod",
     "interval periodicity every pi periode période periodo período",
     "nominal target activation update loop sample sampling release min minimum time"},
    {"rate", Content::rate, "rate f freq frequency", "hz",
     "nominal target activation update loop sample sampling execution max maximum"},
    {"min_interarrival", Content::time, "mininterarrival mit minimuminterarrival", "interarrival", "time"},
    {"wcet", Content::time,
     "wcet c ci e cost exec exectime execution executiontime computation computationtime runtime",
     "budget burst duration capacity cputime computetime processingtime et ei",
     "worst case worstcase wc max maximum measured observed estimated est assumed upper bound budget cpu "
     "time"},
    {"deadline", Content::time, "deadline d di relativedeadline reldeadline", "dl ddl",
     "rel relative hard time", "deadline deadlines due frist échéance echeance plazo prazo scadenza"},
    {"offset", Content::time, "offset o oi phase phi",
     "φ φi ϕ ϕi releasetime arrivaltime firstrelease starttime", "initial start release time", "offset"},
    {"jitter", Content::time, "jitter j ji releasejitter", "",
     "release activation max maximum worst case time", "jitter"},
    {"blocking", Content::time, "blocking b bi blockingtime", "", "max maximum worst case time term",
     "blocking blocked block section sections suspension nonpreemptive"},
    {"priority", Content::number, "priority prio pri", "prioridad prioridade priorité priorität", "level"},
    {"weight", Content::number, "weight"},
    {"skip", Content::number, "skip"},
    {"split", Content::number, "split"},
    {"class", Content::keyword, "class hardsoft"},
    {"on_overrun", Content::keyword, "onoverrun"},
    {"channel", Content::word, "channel"},
    {"release_channel", Content::word, "releasechannel"},
    {"pins", Content::keyword, "pins"},
    {"active_low", Content::keyword, "activelow"},
    {"requirements", Content::words, "requirements requirement"},
    {"unit", Content::keyword, "timeunit", "unit units"},
    {"notes", Content::remark,
     "notes note comment comments remark remarks description owner u ui util utilization utilisation load"},
};

constexpr std::string_view neutral_words = "task thread in the of tu";
// Words of their own, however near to a key.
constexpr std::string_view other_words = "bcet acet wcrt wctt periodic pin ping spin height eight slip";
// The keys that are worth guarding against a slip of the pen.
constexpr std::string_view spelt_out =
    "period frequency mininterarrival wcet execution executiontime deadline offset jitter blocking priority "
    "weight class onoverrun channel releasechannel pins activelow requirements skip split";

std::string squashed(HeaderWords words) {
  std::string all;
  for (const std::string& word : words) all += word;
  return all;
}

// Whether the words are one or more of the headers, and otherwise only qualifiers: "Max. execution time (C)".
bool spell(HeaderWords words, const Meaning& meaning, bool loosely) {
  constexpr std::size_t most_words_in_header = 4;
  enum Reach { unreached, by_qualifiers, by_header };
  std::vector<Reach> reach(words.size() + 1, unreached);
  reach[0] = by_qualifiers;
  for (std::size_t from = 0; from < words.size(); ++from) {
    if (reach[from] == unreached) continue;
    if (is_among(words[from], meaning.qualifiers) || is_among(words[from], neutral_words))
      reach[from + 1] = std::max(reach[from + 1], reach[from]);
    for (std::size_t count = 1; count <= std::min(most_words_in_header, words.size() - from); ++count) {
      const std::string part = squashed(words.subspan(from, count));
      if (is_among(part, meaning.headers) || (loosely && is_among(part, meaning.loose_headers)))
        reach[from + count] = by_header;
    }
  }
  return reach.back() == by_header;
}

bool match_words(HeaderWords words, Column& column) {
  constexpr std::size_t most_words = 8;
  if (words.size() > most_words) return false;
  for (const Match match : {Match::exact, Match::loose}) {
    // From the last, so that "Task period" is no name.
    for (auto meaning = std::rbegin(meanings); meaning != std::rend(meanings); ++meaning) {
      if (!spell(words, *meaning, match == Match::loose)) continue;
      column.match = match;
      column.meaning = &*meaning;
      return true;
    }
  }
  return false;
}

void take_unit(Column& column) {
  std::vector<std::string>& words = column.words;
  // "Time units" are none in particular.
  if (words.size() > 2 && words[words.size() - 2] == "time" && is_among(words.back(), "unit units"))
    words.resize(words.size() - 2);
  for (std::size_t at = words.size(); at-- > 1;) {
    if (!is_unit(words[at])) continue;
    column.unit = words[at];
    words.erase(words.begin() + static_cast<std::ptrdiff_t>(at));
    break;
  }
  if (words.size() == 1 && words[0] == "hz") column.unit = words[0];
  // As in "periodMs".
  if (column.unit.empty() && !words.empty() && words.back().size() >= 6) {
    const std::size_t stem = words.back().size() - 2;
    if (is_among(words.back().substr(stem), "ms us ns hz") &&
        is_among(words.back().substr(0, stem),
                 "period rate freq wcet time deadline offset jitter blocking exectime")) {
      column.unit = words.back().substr(stem);
      words.back().resize(stem);
    }
  }
  // Folding would hide the difference between millihertz and megahertz.
  if (!column.unit.empty() && column.header.find("mHz") != std::string::npos) column.unit = "mHz";
}

// A priority's header often explains itself, and the direction is read from it later.
bool match_priority(const Column& stem, Column& column) {
  const bool explained_p =
      stem.words == std::vector<std::string>{"p"} && column.mentions("highest lowest higher lower");
  if (!stem.is("priority") && !explained_p && !column.mentions("priority prio")) return false;
  if (column.mentions("ceiling threshold inversion inheritance")) return false;
  column.read_as("priority");
  if (!stem.is("priority")) column.match = Match::loose;
  return true;
}

const Meaning* misspelt_in(HeaderWords words) {
  std::vector<std::string> candidates(words.begin(), words.end());
  candidates.push_back(squashed(words));
  for (const std::string& word : candidates) {
    if (is_among(word, other_words) || is_among(word, spelt_out)) continue;
    for (const std::string_view known : text::pieces(spelt_out, " ")) {
      // A short key resembles too many words to be looked for among others.
      if (known.size() < 6 && known != "wcet" && word != candidates.back()) continue;
      const std::size_t slips = known.size() > 6 ? 2 : 1;
      if (word.size() > known.size() + slips || known.size() > word.size() + slips) continue;
      if (text::edit_distance(word, known) > slips) continue;
      return &*std::ranges::find_if(meanings,
                                    [&](const Meaning& each) { return is_among(known, each.headers); });
    }
  }
  return nullptr;
}

const Meaning* hinted_in(const Column& column, const Column& stem) {
  if (stem.has_quantities()) return stem.meaning;
  const std::string whole = squashed(column.words);
  for (const Meaning& meaning : meanings) {
    if (meaning.content != Content::time) continue;
    const bool shortened = whole.size() >= 3 && !meaning.hints.empty() && meaning.key.starts_with(whole);
    if (shortened || whole.find(meaning.key) != std::string::npos || column.mentions(meaning.hints) ||
        is_among(whole, meaning.hints))
      return &meaning;
  }
  return nullptr;
}

Column read_known_header(const std::string& header) {
  constexpr std::size_t longest_header = 200;
  Column column{.header = header};
  if (header.size() > longest_header) return column;
  column.words = words_of(header);
  if (is_among(text::fold(header), "c/t ci/ti")) {
    column.read_as("notes");
  } else {
    take_unit(column);
    match_words(column.words, column);
  }
  return column;
}

}  // namespace

bool Column::mentions(std::string_view list) const {
  return std::ranges::any_of(words, [&](const std::string& word) { return is_among(word, list); });
}

void Column::read_as(std::string_view key) {
  meaning = std::ranges::find(meanings, key, &Meaning::key);
  LAXITY_ASSERT(meaning != std::end(meanings));
  match = Match::exact;
}

bool is_unit(std::string_view word) { return text::time_unit(word) || text::rate_unit(word) || word == "%"; }

std::vector<std::string> words_of(std::string_view text) {
  std::string folded = text::fold(text);
  for (const std::string_view mark : {"†", "‡", "¹", "²", "³", "ᵢ", "→", "⇒", "（", "）", "–", "—"}) {
    for (std::size_t at = folded.find(mark); at != std::string::npos; at = folded.find(mark, at))
      folded.replace(at, mark.size(), mark.size(), '_');
  }
  const std::vector<std::string_view> parts = text::pieces(folded, "_()[]{}/,:;.=*?>");
  return {parts.begin(), parts.end()};
}

Column read_stem(const std::string& header) {
  const std::size_t bracket = header.find_first_of("([");
  return bracket == std::string::npos ? Column{} : read_known_header(header.substr(0, bracket));
}

Column read_header(const std::string& header) {
  Column column = read_known_header(header);
  if (header.starts_with('#')) column.read_as("notes");
  if (column.is_read()) return column;
  const Column stem = read_stem(header);
  if (stem.holds(Content::remark)) column.read_as("notes");
  if (column.is_read() || match_priority(stem, column)) return column;
  // A result, such as "Deadlines missed".
  if (column.mentions("miss misses missed met slack margin violations")) return column;
  // Among other words, a near miss may be a word of its own, as in "Clocking mode".
  if ((column.meaning = misspelt_in(column.words))) {
    column.match = column.words.size() == 1 ? Match::misspelt : Match::hinted;
  } else if ((column.meaning = hinted_in(column, stem))) {
    column.match = Match::hinted;
  }
  return column;
}

sheets::Fit rate_header(const std::vector<std::string>& row) {
  constexpr std::size_t widest_table = 256;
  std::size_t known = 0;
  bool timed = false;
  bool pace = false;
  bool wcet = false;
  for (std::size_t at = 0; at < std::min(row.size(), widest_table); ++at) {
    if (row[at].empty()) continue;
    const Column column = read_known_header(row[at]);
    // "Period (ticks)" cannot be read, but should be refused for its unit.
    const Column stem = column.is_read() ? column : read_stem(row[at]);
    known += stem.match == Match::exact;
    timed = timed || (stem.match == Match::exact && stem.has_quantities());
    pace = pace || column.gives_pace();
    wcet = wcet || column.is("wcet");
  }
  if (pace && wcet) return sheets::Fit::whole;
  return known >= 2 && timed ? sheets::Fit::partial : sheets::Fit::none;
}

}  // namespace laxity::plan
