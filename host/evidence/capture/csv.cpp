// CSV recordings, with a row for each change or for each sample. A survey comes first, and this is the pass
// that gives the levels.
#include <fmt/core.h>

#include <deque>

#include "evidence/capture/csv_channels.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

class CsvRecording final : public RecordingReader {
 public:
  CsvRecording(const OpenText& open, const ReadOptions& options)
      : layout_(read_csv_layout(find_csv_header(open()))),
        commas_(find_bare_commas(open, layout_)),
        rows_(open, layout_, commas_) {
    const std::vector<HeldRow> first_rows = read_first_rows({open, layout_, commas_});
    rate_hz_ = choose_sample_rate(layout_.settings.sample_rate_hz, options);
    clock_.emplace(layout_, first_rows, rows_.suggested_mark(), rate_hz_, rows_.place());
    const CsvSurvey survey = survey_csv(layout_, first_rows, {open, layout_, commas_}, *clock_);
    for (const SurveyedColumn& column : survey.columns) refuse_if_unclear(column, survey.columns.size());
    add_channels(choose_channels(survey.columns, options));
    if (layout_.time_position) spacing_ = survey.steps.spacing(applies_threshold());
    settle_rate(options);
  }

  bool applies_threshold() const override { return has_comparators_; }

  Picoseconds resolution() const override {
    // A handful of round times may be round by chance.
    constexpr std::uint64_t rows_to_trust_digits = 16;
    Picoseconds shown = spacing_ ? spacing_->resolution : Picoseconds{1};
    if (!spacing_ && !rate_hz_) shown = grid_.spacing();
    if (!spacing_ && clock_->rows() >= rows_to_trust_digits)
      shown = std::max(shown, clock_->printed_precision().value_or(shown));
    shown = stretched(shown);
    if (!rate_hz_) return std::max(shown, Picoseconds{1});
    const Picoseconds sample = Timebase::of_samples(rate_hz_, rows_.place()).tick();
    return shown - sample > sample / 20 ? shown : sample;
  }

 private:
  struct Source : ChannelColumn {
    std::size_t first_channel = 0;
    Bits last;
  };
  struct Change {
    Picoseconds time{};
    ChannelId channel{};
    Level level{};
  };

  void refuse_if_unclear(const SurveyedColumn& surveyed, std::size_t columns) const {
    const std::string name = text::quote(surveyed.column.name);
    if (surveyed.content == Content::levels || surveyed.content == Content::packed) return;
    if (commas_ == BareCommas::in_time) {
      throw InputError(
          rows_.place(),
          fmt::format("its rows have a cell too many, which could be the decimals of the time or part of "
                      "column {}; save the file with decimal points or with semicolons",
                      name));
    }
    const bool is_signal = surveyed.content == Content::analog && (surveyed.column.unit || columns == 1);
    if (layout_.time_position || layout_.is_from(Exporter::sigrok) || is_signal) return;
    throw InputError(
        rows_.place(),
        fmt::format(
            "column {} holds neither levels nor a time with a unit; label a time column as in 'Time [s]'",
            name));
  }

  void add_channels(CsvChannels chosen) {
    if (commas_ != BareCommas::none)
      warn("The rows have more cells than the header, so their numbers are read with decimal commas.");
    for (std::string& sentence : chosen.warnings) warn(std::move(sentence));
    for (ChannelColumn& column : chosen.columns) {
      has_comparators_ = has_comparators_ || column.comparator;
      const Source& source = sources_.emplace_back(Source{std::move(column), channels().size()});
      for (const ChannelColumn::Pin& pin : source.pins) add_channel(pin.name, rows_.place());
    }
  }

  // The file's own rate is the one that it states, or else the one at which its rows come.
  void settle_rate(const ReadOptions& options) {
    if (clock_->counts_samples()) {
      if (!rate_hz_) Timebase::refuse_missing_rate(rows_.place());
      return;
    }
    std::optional<double> own_hz = layout_.settings.sample_rate_hz;
    if (!own_hz && spacing_ && spacing_->rate_hz && options.sample_rate_hz) {
      own_hz = spacing_->rate_hz;
      rate_hz_ = choose_sample_rate(own_hz, options);
    }
    if (own_hz) stretch_ = *own_hz / *rate_hz_;
  }

  Picoseconds stretched(Picoseconds time) const {
    return stretch_ == 1 ? time : Timebase(stretch_).time(static_cast<double>(time.count()), rows_.place());
  }

  bool read_more() override {
    const CsvRow* const row = rows_.next();
    if (!row) {
      release(Picoseconds::max());
      advance_to(stretched(layout_.time_position ? length() : clock_->time_after_last_row(rows_.place())));
      return false;
    }
    const Picoseconds time = clock_->take(*row, rows_.place());
    if (clock_->rows() == 1) first_time_ = last_time_ = time;
    grid_.add_step(time - last_time_);
    if (spacing_ && time - last_time_ > spacing_->longest_step)
      lose_levels(last_time_ + spacing_->resolution);
    last_time_ = time;
    for (Source& source : sources_) take(source, (*row)[source.column.position]);
    if (has_comparators_) release(first_undecided());
    return true;
  }

  void take(Source& source, const std::string& cell) {
    const auto refuse = [&](std::string_view wanted) {
      return InputError(rows_.place(), fmt::format("column {}: {} is not {}", text::quote(source.column.name),
                                                   text::quote(cell), wanted));
    };
    if (source.comparator) {
      const std::optional<double> value = read_analog(cell, clock_->mark());
      if (!value) throw refuse("a number");
      compare(source, last_time_, *value * source.column.unit.value_or(AnalogUnit{}).scale);
    } else if (source.packing) {
      const std::optional<Bits> bits = source.packing->read(cell);
      if (!bits)
        throw refuse(fmt::format("the levels of its pins as a number in base {}", source.packing->radix));
      set_bits(source, last_time_, *bits);
    } else {
      const std::optional<Level> level = read_level(cell);
      if (!level) throw refuse("a level, 0 or 1");
      set_bits(source, last_time_, {level == Level::high, level != Level::unknown});
    }
  }

  void lose_levels(Picoseconds time) {
    for (Source& source : sources_)
      source.comparator ? compare(source, time, std::nan("")) : set_bits(source, time, {});
  }

  void compare(Source& source, Picoseconds time, double value) {
    Comparator& comparator = *source.comparator;
    if (comparator.take(time, value))
      hold({comparator.crossed_at(), static_cast<ChannelId>(source.first_channel), comparator.level()});
  }

  void set_bits(Source& source, Picoseconds time, Bits bits) {
    if (bits == source.last) return;
    for (std::size_t at = 0; at < source.pins.size(); ++at) {
      const Level level = bits.level(source.pins[at].bit);
      if (level != source.last.level(source.pins[at].bit))
        hold({time, static_cast<ChannelId>(source.first_channel + at), level});
    }
    source.last = bits;
  }

  // A comparator dates its edge back, so other changes wait here until it has decided.
  void hold(const Change& change) {
    if (!has_comparators_) return apply(change);
    if (held_.empty() || held_.back().time <= change.time) return held_.push_back(change);
    held_.insert(std::ranges::upper_bound(held_, change.time, {}, &Change::time), change);
  }

  Picoseconds first_undecided() {
    constexpr std::size_t most_held = 1 << 16;
    Picoseconds first = last_time_;
    for (Source& source : sources_) {
      if (!source.comparator || !source.comparator->is_undecided()) continue;
      if (held_.size() > most_held) source.comparator->postpone(last_time_);
      first = std::min(first, source.comparator->crossed_at());
    }
    return first;
  }

  void release(Picoseconds until) {
    for (; !held_.empty() && held_.front().time <= until; held_.pop_front()) apply(held_.front());
  }

  void apply(const Change& change) {
    advance_to(stretched(change.time));
    set_level(change.channel, change.level);
  }

  // Rows of changes stop at the last edge, and only the stated length shows how long nothing happened after
  // it.
  Picoseconds length() {
    const CsvSettings& settings = layout_.settings;
    if (!settings.sample_count || clock_->rows() >= settings.sample_count->least) return last_time_;
    if (spacing_) {
      warn(fmt::format("The file states {} samples, but has {} rows, and is taken to end at the last.",
                       settings.sample_count->least, clock_->rows()));
      return last_time_;
    }
    if (!settings.sample_rate_hz) return last_time_;
    if (layout_.is_from(Exporter::dsview) && first_time_ != Picoseconds::zero()) {
      warn("The file is an excerpt that does not state its end, so it is taken to end at its last row.");
      return last_time_;
    }
    const Timebase samples =
        Timebase::of_samples(clock_->counts_samples() ? rate_hz_ : settings.sample_rate_hz, rows_.place());
    for (const std::uint64_t count : {settings.sample_count->least, settings.sample_count->as_decimal}) {
      const Picoseconds stated = first_time_ + samples.time(static_cast<double>(count), rows_.place());
      if (stated < last_time_) continue;
      if (stated - last_time_ > samples.tick()) {
        warn(
            fmt::format("The last row is at {}. The levels are taken to hold until {}, where the stated "
                        "number of samples ends.",
                        time_text(stretched(last_time_)), time_text(stretched(stated))));
      }
      return stated;
    }
    return last_time_;
  }

  CsvLayout layout_;
  BareCommas commas_;
  CsvRows rows_;
  std::optional<double> rate_hz_;
  std::optional<RowClock> clock_;
  std::optional<RowSpacing> spacing_;  // if the rows are samples with a time
  double stretch_ = 1;                 // from the file's times to those at a forced rate
  std::vector<Source> sources_;
  bool has_comparators_ = false;
  std::deque<Change> held_;
  TimeGrid grid_;
  Picoseconds first_time_{};
  Picoseconds last_time_{};
};

}  // namespace

std::unique_ptr<RecordingReader> open_csv(const OpenText& open, const ReadOptions& options) {
  return std::make_unique<CsvRecording>(open, options);
}

}  // namespace laxity::capture
