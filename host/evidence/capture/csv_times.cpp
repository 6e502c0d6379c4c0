#include "evidence/capture/csv_times.hpp"

#include "support/text/quantity.hpp"

namespace laxity::capture {
namespace {

std::size_t leading_digits(std::string_view text) {
  return static_cast<std::size_t>(
      std::ranges::find_if(text, [](char letter) { return letter < '0' || letter > '9'; }) - text.begin());
}

// The length of the separator that the text starts with, if digits follow it.
std::size_t separator_before_digits(std::string_view text, std::string_view also) {
  for (const std::string_view separator : std::initializer_list<std::string_view>{
           " ", "'", "_", "\u00a0", "\u2007", "\u2009", "\u200a", "\u202f", "\u2019", also}) {
    if (!separator.empty() && text.starts_with(separator) &&
        leading_digits(text.substr(separator.size())) > 0)
      return separator.size();
  }
  return 0;
}

// Digits come in threes, counted either way from the decimal mark. What follows any other group is left as it
// is, and so is refused later. `other_mark` may group the whole part too.
void append_ungrouped(std::string_view text, std::string_view other_mark, std::string& out) {
  const auto take = [&](std::size_t count) {
    out += text.substr(0, count);
    text.remove_prefix(count);
    return count;
  };
  take(std::min(text.size(), text.find_first_of("0123456789.,")));
  if (const bool from_zero = text.starts_with('0'); take(leading_digits(text)) <= 3) {
    while (const std::size_t separator = separator_before_digits(text, from_zero ? "" : other_mark)) {
      if (leading_digits(text.substr(separator)) != 3) break;
      text.remove_prefix(separator);
      take(3);
    }
  }
  if (text.starts_with('.') || text.starts_with(',')) {
    take(1);
    while (take(leading_digits(text)) == 3) {
      const std::size_t separator = separator_before_digits(text, "");
      if (separator == 0 || leading_digits(text.substr(separator)) > 3) break;
      text.remove_prefix(separator);
    }
  }
  out += text;
}

}  // namespace

RowClock::RowClock(const CsvLayout& layout, std::span<const HeldRow> first_rows, text::DecimalMark suggested,
                   std::optional<double> rate_hz, const Place& place)
    : layout_(&layout),
      label_(layout.time_label),
      mark_(suggested),
      counts_samples_(!layout.time_position || label_.kind == TimeLabel::Kind::samples) {
  if (rate_hz) samples_ = Timebase::of_samples(rate_hz, place);
  if (layout.time_position) learn_marks(first_rows);
  if (!counts_samples_ && rate_hz)
    learn_rounded_period(first_rows, layout.settings.sample_rate_hz.value_or(*rate_hz), place);
}

// Only a time such as 1,234,567 or 1.234,5 proves that 1,234 is a thousand and more.
void RowClock::learn_marks(std::span<const HeldRow> first_rows) {
  bool grouped = false;
  std::optional<text::DecimalMark> proven;
  for (const HeldRow& row : first_rows) {
    const std::string_view cell = ungrouped(row.cells[*layout_->time_position]);
    const std::optional<text::DecimalMark> mark = text::evident_mark(cell);
    if (!mark) continue;
    mark_ = *mark;
    if (proven.value_or(*mark) != *mark) return;
    proven = mark;
    grouped = grouped || cell.find_first_of(".,") != cell.find_last_of(".,");
  }
  groups_with_other_mark_ = grouped;
}

void RowClock::learn_rounded_period(std::span<const HeldRow> first_rows, double rate_hz, const Place& place) {
  if (label_.kind == TimeLabel::Kind::unstated && layout_->is_from(Exporter::sigrok)) {
    // The coarsest of s, ms, us, ns and ps that is no longer than a sample.
    label_ = in_seconds;
    while (label_.power > 0 && std::pow(10, 12 - label_.power) < rate_hz) label_.power -= 3;
  }
  // libsigrok 0.5 adds up a period that it has rounded down, from one period on: 41, 82, 123 ns at 24 MHz.
  const double period = std::floor(std::pow(10, 12 - label_.power) / rate_hz);
  const auto periods = [&](const HeldRow& row) {
    const std::string_view cell = ungrouped(row.cells[*layout_->time_position]);
    if (!is_number(cell)) return std::nan("");
    return text::located({place.file, row.line}, "time", [&] { return text::parse_number(cell, mark_); }) /
           period;
  };
  const auto is_multiple = [&](const HeldRow& row) { return std::fmod(periods(row), 1) == 0; };
  if (label_.kind == TimeLabel::Kind::decimal && period >= 1 && periods(first_rows.front()) == 1 &&
      std::ranges::all_of(first_rows, is_multiple)) {
    rounded_period_ = period;
    counts_samples_ = true;
  }
}

// Valid until the next call.
std::string_view RowClock::ungrouped(std::string_view cell) {
  const auto may_group = [](char letter) {
    return static_cast<signed char>(letter) <= '\'' || letter == '_';
  };
  if (!groups_with_other_mark_ && std::ranges::none_of(cell, may_group)) return cell;
  digits_.clear();
  append_ungrouped(cell,
                   !groups_with_other_mark_            ? ""
                   : mark_ == text::DecimalMark::point ? ","
                                                       : ".",
                   digits_);
  return digits_;
}

Picoseconds RowClock::take(const CsvRow& row, const Place& place) {
  for (const std::size_t position : layout_->repeated_times) {
    if (row[position] != row[*layout_->time_position])
      throw InputError(
          place,
          "has a time column for each channel, and they differ; export it with one time column for all");
  }
  const Picoseconds time = layout_->time_position ? read(ungrouped(row[*layout_->time_position]), place)
                                                  : time_after_last_row(place);
  if (std::chrono::abs(time) > latest_time) Timebase::refuse_time(place);
  if (rows_++ > 0 && time < last_)
    throw InputError(place, "the time is earlier than that of the row before; sort the rows by time");
  return last_ = time;
}

Picoseconds RowClock::time_after_last_row(const Place& place) const {
  return layout_->first_sample + samples_.time(static_cast<double>(rows_), place);
}

Picoseconds RowClock::read(std::string_view cell, const Place& place) {
  if (counts_samples_) {
    const auto count =
        static_cast<double>(text::located(place, "time", [&] { return text::parse_integer(cell, mark_); }));
    return layout_->first_sample +
           samples_.time(rounded_period_ ? count / *rounded_period_ - 1 : count, place);
  }
  note_decimals(cell);
  return Picoseconds{text::located(place, "time", [&] {
    const std::optional<int> own =
        cell.ends_with('s') || cell.ends_with('S') ? power_of_time_unit(text::unit_of(cell)) : std::nullopt;
    if (own) return text::parse_scaled(cell.substr(0, cell.size() - text::unit_of(cell).size()), *own, mark_);
    if (label_.kind == TimeLabel::Kind::unstated)
      throw InputError("the column has no unit; label it as in 'Time [s]'");
    return text::parse_scaled(cell, label_.power, mark_);
  })};
}

void RowClock::note_decimals(std::string_view number) {
  if (rows_ > 0 && !decimals_) return;
  if (number.starts_with('-')) number.remove_prefix(1);
  number.remove_prefix(leading_digits(number));
  if (number.starts_with('.') || number.starts_with(',')) number.remove_prefix(1);
  const bool same =
      leading_digits(number) == number.size() && decimals_.value_or(number.size()) == number.size();
  decimals_ = same ? std::optional(number.size()) : std::nullopt;
}

std::optional<Picoseconds> RowClock::printed_precision() const {
  if (!decimals_) return std::nullopt;
  Picoseconds precision{1};
  for (auto place = *decimals_; place < static_cast<std::size_t>(label_.power); ++place) precision *= 10;
  return precision;
}

}  // namespace laxity::capture
