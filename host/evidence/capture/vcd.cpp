// Value change dumps (IEEE 1364). The format is a stream of words, in which line breaks mean nothing.
#include <fmt/core.h>

#include <array>
#include <unordered_map>

#include "evidence/capture/formats.hpp"
#include "support/base/ids.hpp"
#include "support/text/number.hpp"
#include "support/text/quantity.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

constexpr std::size_t most_variables = 1'000'000;
constexpr std::size_t most_scopes = 1'000'000;
constexpr std::size_t deepest_scope = 256;
constexpr double longest_tick_ps = 1e15;
constexpr std::size_t longest_section = 4096;

class Words {
 public:
  explicit Words(text::LineReader lines) : lines_(std::move(lines)) {}

  // Valid until the next call; empty at the end.
  std::string_view next() {
    const auto is_space = [](char letter) { return static_cast<unsigned char>(letter) <= ' '; };
    for (;;) {
      const auto start = std::ranges::find_if_not(rest_, is_space);
      const std::string_view word(start, std::find_if(start, rest_.end(), is_space));
      rest_ = {word.end(), rest_.end()};
      if (!word.empty()) return word;
      const auto line = lines_.next();
      if (!line) return {};
      rest_ = *line;
    }
  }

  // The words up to $end, joined by spaces. What passes `longest_section` is dropped.
  std::string section() {
    const Place start = place();
    std::string text;
    for (std::string_view word = next(); !is_end(word); word = next()) {
      if (word.empty()) throw InputError(start, "this section has no $end; the file may be cut short");
      if (text.size() < longest_section)
        text.append(text.empty() ? "" : " ").append(word.substr(0, longest_section));
    }
    return text;
  }

  const Place& place() const { return lines_.place(); }

 private:
  static bool is_end(std::string_view word) { return word.size() == 4 && text::fold(word) == "$end"; }

  text::LineReader lines_;
  std::string_view rest_;
};

std::string_view take_word(std::string_view& text) {
  const std::string_view word = text.substr(0, text.find(' '));
  text.remove_prefix(std::min(text.size(), word.size() + 1));
  return word;
}

// "bus [3]" is "bus[3]", and "flag [0:0]" is "flag".
std::string channel_name(std::string_view reference) {
  if (reference.ends_with("[0:0]")) return std::string(text::trim(reference.substr(0, reference.size() - 5)));
  std::string name(reference);
  const std::size_t index = name.rfind(" [");
  if (index != std::string::npos && name.ends_with(']') &&
      name.find_first_not_of("0123456789:", index + 2) == name.size() - 1) {
    name.erase(index, 1);
  }
  return name;
}

double timescale_ps(std::string_view text) {
  const std::string_view unit = text::unit_of(text);
  const std::string folded = text::fold(unit);
  const auto length = text::time_unit(unit);
  const double unit_ps = length           ? static_cast<double>(Picoseconds(*length).count())
                         : folded == "ps" ? 1
                         : folded == "fs" ? 1e-3
                                          : 0;
  const double scale =
      unit_ps == 0 ? 0 : unit_ps * text::parse_number(text.substr(0, text.size() - unit.size()));
  if (!(scale > 0 && scale <= longest_tick_ps))
    throw InputError(fmt::format("{} is not a time step, such as 1 ns", text::quote(text)));
  return scale;
}

class VcdReader final : public RecordingReader {
 public:
  VcdReader(text::LineReader lines, const ReadOptions& options) : words_(std::move(lines)) {
    std::optional<double> tick_ps;
    for (;;) {
      const std::string keyword = text::fold(words_.next());
      if (keyword.empty()) fail("the header has no $enddefinitions; the file may be cut short");
      // sigrok-cli, among others, prints lines of its own into the header.
      if (!keyword.starts_with('$') || keyword == "$end") continue;
      const Place place = words_.place();
      const std::string body = words_.section();
      if (keyword == "$enddefinitions") break;
      if (keyword == "$scope") enter_scope(body);
      if (keyword == "$upscope") scope_ = scopes_[scope_].parent;
      if (keyword == "$var") declare(body);
      if (keyword == "$comment") note_acquisition(body);
      if (keyword == "$timescale")
        tick_ps = text::located(place, keyword, [&] { return timescale_ps(body); });
    }
    if (!tick_ps && !acquisition_hz_ && !options.sample_rate_hz)
      fail("the header has no $timescale; give the sample rate with --samplerate");
    choose_timebase(tick_ps, options);
  }

  Picoseconds resolution() const override { return resolution_; }

  std::string scoped_name(ChannelId channel) const override {
    std::string name = channels()[index(channel)];
    for (std::size_t scope = scope_of_channel_[index(channel)]; scope != 0; scope = scopes_[scope].parent) {
      if (!scopes_[scope].name.empty()) name.insert(0, scopes_[scope].name + '.');
    }
    return name;
  }

 private:
  // A variable's one-bit channels: none for a vector, and several if it goes by several names.
  using Channels = std::vector<ChannelId>;
  struct Scope {
    std::string name;
    std::size_t parent = 0;
    std::size_t depth = 0;
  };

  void choose_timebase(std::optional<double> tick_ps, const ReadOptions& options) {
    // A timescale is no sample rate, since samples may lie many ticks apart. They cannot lie closer, though.
    std::optional<double> own_hz = acquisition_hz_;
    if (!own_hz && tick_ps && options.sample_rate_hz &&
        (options.force_sample_rate || *options.sample_rate_hz > 1e12 / *tick_ps)) {
      own_hz = 1e12 / *tick_ps;
    }
    const std::optional<double> rate_hz = choose_sample_rate(own_hz, options);
    const Timebase samples = rate_hz ? Timebase::of_samples(rate_hz, words_.place()) : Timebase();
    const double stretch = own_hz ? *own_hz / *rate_hz : 1;
    if (tick_ps && *tick_ps * stretch > longest_tick_ps) Timebase::refuse_time(words_.place());
    timebase_ = tick_ps ? Timebase(*tick_ps * stretch) : samples;
    resolution_ = std::max(timebase_.tick(), samples.tick());
  }

  void enter_scope(std::string_view body) {
    if (scopes_.size() > most_scopes || scopes_[scope_].depth == deepest_scope)
      fail(fmt::format("has more scopes than the limit of {}, or of {} inside each other", most_scopes,
                       deepest_scope));
    take_word(body);
    scopes_.push_back({std::string(body), scope_, scopes_[scope_].depth + 1});
    scope_ = scopes_.size() - 1;
  }

  void declare(std::string_view body) {
    const std::string type = text::fold(take_word(body));
    const std::string_view width = take_word(body);
    const std::string_view code = take_word(body);
    if (body.empty()) fail("$var needs a type, a width, a code and a name");
    if (variables_.size() == most_variables)
      fail(fmt::format("has more variables than the limit of {}", most_variables));
    Channels& channels = variables_[std::string(code)];
    if (code.size() == 1) by_letter_[static_cast<unsigned char>(code[0])] = &channels;
    if (width != "1" || type.find("real") != std::string::npos || type == "string" || type == "event") return;
    channels.push_back(add_channel(channel_name(body), words_.place()));
    scope_of_channel_.push_back(scope_);
  }

  // sigrok's timescale is finer than its samples: "Acquisition with 7/8 channels at 8 MHz".
  void note_acquisition(std::string_view comment) {
    constexpr std::string_view lead = "_channels_at_";
    std::string words = text::fold(comment);
    const std::size_t start = words.find(lead);
    const std::size_t unit = words.find("hz", start);
    if (words.find("acquisition_with") > start || unit == words.npos) return;
    std::ranges::replace(words, '_', ' ');
    const std::string rate = words.substr(0, unit + 2).substr(start + lead.size());
    if (const auto stated = stated_sample_rate(rate, words_.place())) acquisition_hz_ = stated;
  }

  bool read_more() override {
    const std::string_view word = words_.next();
    if (word.empty()) return false;
    switch (word[0]) {
      case '#':
        set_time(word);
        break;
      case '$':
        take_command(text::fold(word));
        break;
      case 'b':
      case 'B': {
        const char lowest_bit = word.back();
        for (const ChannelId channel : variable(words_.next())) set_value(channel, lowest_bit);
        break;
      }
      case 'r':
      case 'R':
      case 's':
      case 'S':
        variable(words_.next());
        break;
      default: {
        const char value = word[0];
        if (values.find(value) == std::string_view::npos)
          fail(fmt::format("{} is neither a time nor a change of value", text::quote(word)));
        for (const ChannelId channel : variable(word.size() > 1 ? word.substr(1) : words_.next()))
          set_value(channel, value);
      }
    }
    return true;
  }

  void set_time(std::string_view word) {
    const auto ticks = text::read_all_as<double>(word.substr(1));
    if (!ticks) fail(fmt::format("{} is not a time", text::quote(word)));
    const Picoseconds time = timebase_.time(*ticks, words_.place());
    if (time < end()) fail(fmt::format("{} is earlier than the time before it", text::quote(word)));
    advance_to(time);
    in_dumpoff_ = false;
  }

  // $dumpvars and its kin wrap ordinary changes. Those in $dumpoff say nothing of the levels.
  void take_command(const std::string& keyword) {
    if (keyword == "$end" || keyword.starts_with("$dump")) {
      in_dumpoff_ = keyword == "$dumpoff";
    } else {
      words_.section();
    }
    for (std::size_t channel = 0; in_dumpoff_ && channel < channels().size(); ++channel)
      set_level(static_cast<ChannelId>(channel), Level::unknown);
  }

  // A pin that nothing drives keeps its level.
  void set_value(ChannelId channel, char value) {
    const std::size_t position = values.find(value);
    if (position == std::string_view::npos)
      fail(fmt::format("{} is not a bit's value", text::quote({&value, 1})));
    if (in_dumpoff_ || value == 'z' || value == 'Z') return;
    set_level(channel, position < known_values ? to_level(position % 2 == 1) : Level::unknown);
  }

  const Channels& variable(std::string_view code) {
    if (code.empty()) fail("ends in the middle of a change; the file may be cut short");
    if (const Channels* channels = by_letter_[static_cast<unsigned char>(code[0])];
        channels && code.size() == 1)
      return *channels;
    const auto found = variables_.find(std::string(code));
    if (found == variables_.end()) fail(fmt::format("no $var declares the code {}", text::quote(code)));
    return found->second;
  }

  [[noreturn]] void fail(const std::string& cause) const { throw InputError(words_.place(), cause); }

  // Low and high by turns, VHDL's weak levels among them, and then the unknown ones.
  static constexpr std::string_view values = "01lhLHxzuwXZUW-";
  static constexpr std::size_t known_values = 6;

  Words words_;
  std::optional<double> acquisition_hz_;
  std::vector<Scope> scopes_{1};  // the first stands for the top of the file
  std::size_t scope_ = 0;
  std::vector<std::size_t> scope_of_channel_;
  bool in_dumpoff_ = false;
  Timebase timebase_;
  Picoseconds resolution_{};
  std::unordered_map<std::string, Channels> variables_;
  std::array<const Channels*, 256> by_letter_{};
};

}  // namespace

std::unique_ptr<RecordingReader> open_vcd(text::LineReader lines, const ReadOptions& options) {
  return std::make_unique<VcdReader>(std::move(lines), options);
}

}  // namespace laxity::capture
