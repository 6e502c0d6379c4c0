// CSV recordings. Saleae writes a row for each change, with its time. sigrok writes a row for each
// sample, or with its options a time column too.
#include <fmt/core.h>

#include <deque>
#include <numeric>

#include "evidence/capture/csv_layout.hpp"
#include "evidence/capture/formats.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

using Row = text::CsvReader::Row;
using text::DecimalMark;

// Enough to tell an analog column from a logic one, and to see the decimal mark.
constexpr std::size_t rows_looked_at = 256;
constexpr std::size_t cells_looked_at = 1 << 16;

// Spreadsheets also write 1.0 and TRUE.
std::optional<bool> level_of(std::string_view cell) {
  if (cell.empty()) return std::nullopt;
  if (cell[0] == '0' || cell[0] == '1') {
    const bool whole = cell.size() == 1 ||
                       ((cell[1] == '.' || cell[1] == ',') && cell.find_first_not_of('0', 2) == cell.npos);
    return whole ? std::optional(cell[0] == '1') : std::nullopt;
  }
  const std::string word = text::fold(cell);
  return word == "true" || word == "false" ? std::optional(word == "true") : std::nullopt;
}

class CsvRecording final : public RecordingReader {
 public:
  CsvRecording(text::LineReader lines, std::optional<double> sample_rate_hz)
      : csv_(find_csv_header(std::move(lines))), layout_(read_csv_layout(csv_)), place_(csv_.place()) {
    if (!layout_.sample_rate_hz) layout_.sample_rate_hz = sample_rate_hz;
    look_ahead();
    keep_logic_columns();
    const bool counts_samples = !layout_.time_position || layout_.time_label.kind == TimeLabel::Kind::samples;
    if (counts_samples || layout_.sample_rate_hz)
      samples_ = Timebase::of_samples(layout_.sample_rate_hz, place_);
    if (!counts_samples) learn_time_column();
  }

  Picoseconds resolution() const override {
    return layout_.sample_rate_hz ? samples_.tick() : Picoseconds(Duration{grid_ns_});
  }

 private:
  enum class Content { levels, analog, notes };
  struct HeldRow {
    Row cells;
    int line = 0;
  };

  const Row* read_row() {
    const Row* row = csv_.next();
    while (row && is_remark(row->front())) row = csv_.next();
    return row;
  }

  // sigrok-cli prints analog values, as "A0: 1.5 V DC", between its rows. A spreadsheet's #VALUE! is no
  // remark.
  bool is_remark(const std::string& cell) const {
    return cell.size() > 1 && (is_comment(cell) || (layout_.from_sigrok && cell.find(": ") != cell.npos));
  }

  void look_ahead() {
    if (layout_.header_is_data) ahead_.push_back({csv_.header(), csv_.place().line});
    while (ahead_.size() < std::min(rows_looked_at, cells_looked_at / csv_.header().size())) {
      const Row* const row = read_row();
      if (!row) break;
      ahead_.push_back({*row, csv_.place().line});
    }
    if (ahead_.empty()) throw InputError(place_, "has a header, but no rows");
  }

  // One stray value must be an error, not a reason to drop the channel.
  Content content_of(const CsvLayout::Column& column) const {
    std::size_t levels = 0, numbers = 0, words = 0;
    for (const HeldRow& row : ahead_) {
      const std::string& cell = row.cells[column.position];
      if (!cell.empty()) ++(level_of(cell) ? levels : text::unit_of(cell).empty() ? numbers : words);
    }
    if (numbers * 2 >= ahead_.size()) return Content::analog;
    return words > 0 && levels + numbers == 0 ? Content::notes : Content::levels;
  }

  void keep_logic_columns() {
    for (const CsvLayout::Column& column : layout_.columns) {
      const Content content = content_of(column);
      if (content == Content::levels) {
        logic_positions_.push_back(column.position);
        add_channel(column.name, place_);
      } else if (!layout_.time_position && !layout_.from_sigrok) {
        throw InputError(
            place_,
            fmt::format(
                "column {} holds neither levels nor a time with a unit; label a time column as in 'Time [s]'",
                text::quote(column.name)));
      }
    }
  }

  void learn_time_column() {
    mark_ = csv_.decimal_mark();
    for (const HeldRow& row : ahead_)
      mark_ = text::evident_mark(row.cells[*layout_.time_position]).value_or(mark_);
    if (!layout_.sample_rate_hz) return;

    TimeLabel& label = layout_.time_label;
    if (label.kind == TimeLabel::Kind::unstated && layout_.from_sigrok) {
      // The coarsest of s, ms, us, ns and ps that is no longer than a sample.
      label = {TimeLabel::Kind::decimal, 12};
      while (std::pow(10, 12 - label.power) < *layout_.sample_rate_hz) label.power -= 3;
    }
    // libsigrok 0.5 adds up a period that it has rounded down, from one period on: 41, 82, 123 ns at 24 MHz.
    const double period = std::floor(std::pow(10, 12 - label.power) / *layout_.sample_rate_hz);
    const auto periods = [&](const HeldRow& row) {
      const std::string& cell = row.cells[*layout_.time_position];
      if (cell.empty() || !text::unit_of(cell).empty()) return std::nan("");
      return text::located({place_.file, row.line}, "time", [&] { return text::parse_number(cell, mark_); }) /
             period;
    };
    const auto is_multiple = [&](const HeldRow& row) { return std::fmod(periods(row), 1) == 0; };
    if (label.kind == TimeLabel::Kind::decimal && period >= 1 && periods(ahead_.front()) == 1 &&
        std::ranges::all_of(ahead_, is_multiple)) {
      rounded_period_ = period;
    }
  }

  bool read_more() override {
    if (!ahead_.empty()) {
      take(ahead_.front().cells, ahead_.front().line);
      ahead_.pop_front();
      return true;
    }
    const Row* const row = read_row();
    if (row) take(*row, csv_.place().line);
    if (!row && !layout_.time_position) advance_to(samples_.time(static_cast<double>(rows_), place_));
    return row != nullptr;
  }

  void take(const Row& row, int line) {
    place_.line = line;
    const Picoseconds time = layout_.time_position ? time_of(row[*layout_.time_position])
                                                   : samples_.time(static_cast<double>(rows_), place_);
    if (rows_++ > 0) {
      if (time < end())
        throw InputError(place_, "the time is earlier than that of the row before; sort the rows by time");
      if (grid_ns_ > 1) grid_ns_ = std::gcd(grid_ns_, std::chrono::round<Duration>(time - end()).count());
    }
    advance_to(time);
    for (std::size_t channel = 0; channel < logic_positions_.size(); ++channel) {
      const std::string& cell = row[logic_positions_[channel]];
      const std::optional<bool> high = level_of(cell);
      if (!high)
        throw InputError(place_, fmt::format("column {}: {} is not a level, 0 or 1",
                                             text::quote(channels()[channel]), text::quote(cell)));
      set_level(static_cast<ChannelId>(channel), *high);
    }
  }

  Picoseconds time_of(std::string_view cell) const {
    const TimeLabel& label = layout_.time_label;
    if (label.kind == TimeLabel::Kind::samples || rounded_period_) {
      const auto count = static_cast<double>(
          text::located(place_, "time", [&] { return text::parse_integer(cell, mark_); }));
      return samples_.time(rounded_period_ ? count / *rounded_period_ - 1 : count, place_);
    }
    const Picoseconds time{text::located(place_, "time", [&] {
      const std::optional<int> own =
          cell.ends_with('s') || cell.ends_with('S') ? power_of_time_unit(text::unit_of(cell)) : std::nullopt;
      if (own)
        return text::parse_scaled(cell.substr(0, cell.size() - text::unit_of(cell).size()), *own, mark_);
      if (label.kind == TimeLabel::Kind::unstated)
        throw InputError("the column has no unit; label it as in 'Time [s]'");
      return text::parse_scaled(cell, label.power, mark_);
    })};
    if (std::chrono::abs(time) > latest_time) Timebase::refuse_time(place_);
    return time;
  }

  text::CsvReader csv_;
  CsvLayout layout_;
  Place place_;
  std::deque<HeldRow> ahead_;
  std::vector<std::size_t> logic_positions_;  // by ChannelId
  Timebase samples_;
  DecimalMark mark_ = DecimalMark::point;
  std::optional<double> rounded_period_;
  std::uint64_t rows_ = 0;
  // The grid that all times lie on stands in for an unknown sample period. Round times do not prove a
  // coarse one, so it is a microsecond at most.
  std::int64_t grid_ns_ = 1000;
};

}  // namespace

std::unique_ptr<Recording> open_csv(text::LineReader lines, std::optional<double> sample_rate_hz) {
  return std::make_unique<CsvRecording>(std::move(lines), sample_rate_hz);
}

}  // namespace laxity::capture
