#include "support/sheets/markdown_cell.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <map>
#include <span>
#include <utility>

#include "support/sheets/rich_text.hpp"
#include "support/text/unicode.hpp"
#include "support/text/words.hpp"

namespace laxity::sheets {
namespace {

// Each mark looks ahead for its partner, so a limit keeps the time linear in the file's size.
constexpr std::size_t longest_span = 1000;
constexpr int most_inner_marks = 8;

using Spelling = std::pair<std::string_view, std::string_view>;
constexpr Spelling entities[] = {{"&nbsp;", " "},  {"&thinsp;", " "}, {"&amp;", "&"},   {"&lt;", "<"},
                                 {"&gt;", ">"},    {"&quot;", "\""},  {"&micro;", "µ"}, {"&mu;", "µ"},
                                 {"&le;", "≤"},    {"&ge;", "≥"},     {"&asymp;", "≈"}, {"&tau;", "τ"},
                                 {"&ndash;", "–"}, {"&mdash;", "—"},  {"&dagger;", "†"}};
constexpr Spelling formula_words[] = {
    {"\\mu ", "µ"}, {"\\mu", "µ"}, {"\\tau", "τ"}, {"\\phi", "φ"},    {"\\leq", "≤"}, {"\\le", "≤"},
    {"\\geq", "≥"}, {"\\ge", "≥"}, {"\\sim", "~"}, {"\\approx", "≈"}, {"\\text", ""}, {"\\mathrm", ""},
    {"\\,", " "},   {"\\ ", " "},  {"\\%", "%"},   {"{", ""},         {"}", ""}};

bool is_word_byte(char byte) { return std::isalnum(static_cast<unsigned char>(byte)) || byte < 0; }

class InlineReader {
 public:
  explicit InlineReader(std::string_view source) : source_(source) {}

  std::string read() {
    while (at_ < source_.size()) {
      if (const auto closing = closings_.find(at_); closing != closings_.end()) {
        at_ = closing->second;
      } else if (!take_markup()) {
        put(source_.substr(at_++, 1));
      }
    }
    return text_.take();
  }

 private:
  static constexpr std::size_t none = std::string_view::npos;

  void put(std::string_view text) { text_.append(text, raised_); }
  std::string_view rest() const { return source_.substr(at_); }
  char byte_at(std::size_t position) const { return position < source_.size() ? source_[position] : ' '; }
  std::string_view run() const {
    return rest().substr(0, rest().substr(0, longest_span).find_first_not_of(source_[at_]));
  }
  std::size_t ahead(std::string_view mark, std::size_t from) const {
    return source_.substr(0, at_ + longest_span).find(mark, from);
  }
  bool skip_past(std::string_view mark, std::size_t from) {
    const std::size_t end = ahead(mark, from);
    if (end != none) at_ = end + mark.size();
    return end != none;
  }

  bool take_markup() {
    if (at_ < formula_end_) return take_spelling(formula_words);
    switch (source_[at_]) {
      case '\\':
        if (!std::ispunct(static_cast<unsigned char>(byte_at(at_ + 1)))) return false;
        put(source_.substr(at_ + 1, 1));
        at_ += 2;
        return true;
      case '`':
        return take_code();
      case '*':
      case '_':
        return take_emphasis();
      case '~':
        return rest().starts_with("~~") && skip_past("~~", at_ + 2);
      case '$':
        return take_formula();
      case '[':
        return rest().starts_with("[^") ? skip_past("]", at_) : take_link();
      case '<':
        return take_tag();
      case '&':
        return take_spelling(entities) || take_character_number();
      default:
        return false;
    }
  }

  bool take_spelling(std::span<const Spelling> spellings) {
    for (const auto& [written, shown] : spellings) {
      if (!rest().starts_with(written)) continue;
      put(shown);
      at_ += written.size();
      return true;
    }
    return false;
  }

  bool take_code() {
    const std::string_view ticks = run();
    const std::size_t start = at_ + ticks.size();
    const std::size_t end = ahead(ticks, start);
    put(end == none ? ticks : source_.substr(start, end - start));
    at_ = end == none ? start : end + ticks.size();
    return true;
  }

  // Marks inside a word stay, so that neither a_b_c nor 2*3*4 loses anything.
  bool take_emphasis() {
    const std::string_view marks = run();
    const std::size_t start = at_ + marks.size();
    const bool opens = byte_at(start) != ' ' && (at_ == 0 || !is_word_byte(source_[at_ - 1]));
    std::size_t end = opens ? ahead(marks, start) : none;
    for (int inner = 0; end != none && marks[0] == '_' && is_word_byte(byte_at(end + marks.size())); ++inner)
      end = inner < most_inner_marks ? ahead(marks, end + 1) : none;
    if (end == none || source_[end - 1] == ' ' || source_[end - 1] == '\\') {
      put(marks);
    } else {
      closings_[end] = end + marks.size();
    }
    at_ = start;
    return true;
  }

  bool take_formula() {
    const std::size_t end = ahead("$", at_ + 1);
    if (end == none) return false;
    closings_[end] = end + 1;
    formula_end_ = end;
    ++at_;
    return true;
  }

  // [text](target) or [text][label]. Other brackets, as in "T [ms]", are text.
  bool take_link() {
    const std::size_t end = ahead("]", at_);
    if (end == none || (byte_at(end + 1) != '(' && byte_at(end + 1) != '[') || byte_at(end + 2) == '^')
      return false;
    const std::size_t target_end = ahead(byte_at(end + 1) == '(' ? ")" : "]", end + 1);
    if (target_end == none) return false;
    closings_[end] = target_end + 1;
    ++at_;
    return true;
  }

  bool take_tag() {
    const bool closes = byte_at(at_ + 1) == '/';
    const std::size_t start = at_ + 1 + closes;
    const std::size_t end = ahead(">", start);
    if (end == none) return false;
    const std::string_view inside = source_.substr(start, end - start);
    const std::string name = text::fold(inside.substr(0, inside.find_first_of(" /")));
    if (!closes && text::is_among(name, "s del strike")) return skip_past("</" + name + ">", end);
    if (!text::is_among(
            name, "a b br center code div em font i img kbd mark nobr p small span strong sub sup tt u"))
      return false;
    if (name == "sup") raised_ = !closes;
    // Not a space, which between digits would group them.
    if (name == "br") put(at_ > 0 && std::isdigit(static_cast<unsigned char>(source_[at_ - 1])) ? "  " : " ");
    at_ = end + 1;
    return true;
  }

  bool take_character_number() {
    if (!rest().starts_with("&#")) return false;
    const bool hexadecimal = (byte_at(at_ + 2) | 0x20) == 'x';
    const std::string_view digits = rest().substr(hexadecimal ? 3 : 2, 8);
    std::uint32_t point = 0;
    const char* const end =
        std::from_chars(digits.data(), digits.data() + digits.size(), point, hexadecimal ? 16 : 10).ptr;
    const auto after = static_cast<std::size_t>(end - source_.data());
    if (byte_at(after) != ';' || !text::is_character(point)) return false;
    std::string character;
    text::append_utf8(character, point);
    put(character);
    at_ = after + 1;
    return true;
  }

  std::string_view source_;
  std::size_t at_ = 0;
  std::map<std::size_t, std::size_t> closings_;  // where the end of a span starts, and where it stops
  std::size_t formula_end_ = 0;
  bool raised_ = false;
  RichText text_;
};

}  // namespace

std::string rendered_text(std::string_view markdown) { return InlineReader(markdown).read(); }

}  // namespace laxity::sheets
