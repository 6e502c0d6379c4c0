#include "evidence/capture/csv_survey.hpp"

#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

// What has been seen of one column.
class Tally {
 public:
  Tally(const CsvLayout& layout, const CsvLayout::Column& column, std::span<const HeldRow> first_rows,
        text::DecimalMark mark)
      : found_{.column = column,
               .expects_analog = column.unit || layout.is_from(Exporter::oscilloscope),
               .packing = find_packing(layout, column, first_rows)},
        mark_(mark) {
    for (const HeldRow& row : first_rows) count(row.cells[column.position]);
    if (numbers_ * 2 >= first_rows.size()) {
      at_first_ = Content::analog;
    } else if (words_ > 0 && lows_ + highs_ + numbers_ == 0) {
      at_first_ = Content::notes;
    }
    is_plain_ = !found_.packing && (at_first_ == Content::notes ||
                                    (lows_ + highs_ == first_rows.size() && !found_.expects_analog));
    lows_ = highs_ = numbers_ = words_ = unknowns_ = 0;
  }

  // Its first rows leave no doubt.
  bool is_plain() const { return is_plain_; }
  bool is_bus() const { return surely_packed() && found_.packing->width == 0; }
  bool is_single() const { return !surely_packed() && at_first_ == Content::levels; }
  std::optional<Level> level() const { return level_; }
  const std::optional<Bits>& bits() const { return bits_; }

  // True if the cell changes a pin.
  bool take(const CsvRow& row) {
    const std::string& cell = row[found_.column.position];
    if (at_first_ == Content::notes && !found_.packing) return false;
    const std::optional<double> value = count(cell);
    // A column of levels needs no bins, so its 0s and 1s go in only at the end.
    if (value && !found_.packing && !std::isnan(*value)) found_.values.add(*value * scale());
    if (found_.packing) bits_ = found_.packing->read(cell);
    if (bits_) found_.bits_set |= bits_->high;
    if ((!found_.packing && !is_single()) || cell == last_) return false;
    last_ = cell;
    return true;
  }

  SurveyedColumn finish(std::uint64_t bits_shown) && {
    found_.bits_shown = bits_shown;
    found_.content = content();
    found_.may_be_analog = found_.column.unit || (highs_ == 0 && (found_.expects_analog || last_.size() > 1));
    if (found_.content == Content::analog) {
      found_.values.add(0, lows_);
      found_.values.add(scale(), highs_);
    }
    return std::move(found_);
  }

 private:
  bool surely_packed() const { return found_.packing && found_.packing->is_certain; }
  double scale() const { return found_.column.unit.value_or(AnalogUnit{}).scale; }

  std::optional<double> count(const std::string& cell) {
    level_ = read_level(cell);
    if (level_) ++(level_ == Level::low ? lows_ : level_ == Level::high ? highs_ : unknowns_);
    if (level_ || cell.empty()) return std::nullopt;
    const std::optional<double> value = read_analog(cell, mark_);
    ++(value || is_number(cell) ? numbers_ : words_);
    return value;
  }

  // One stray value must be an error, not a reason to drop the channel.
  Content content() const {
    const bool only_levels = numbers_ + words_ == 0;
    if (found_.packing && (found_.packing->width > 0 || !only_levels)) return Content::packed;
    if (at_first_ != Content::levels) return at_first_;
    if (lows_ + highs_ + numbers_ == 0 && (unknowns_ > 0 || found_.expects_analog)) return Content::notes;
    const bool analog = found_.expects_analog ? numbers_ > 0 : numbers_ > std::max<std::uint64_t>(highs_, 1);
    return analog ? Content::analog : Content::levels;
  }

  SurveyedColumn found_;
  text::DecimalMark mark_;
  Content at_first_ = Content::levels;
  bool is_plain_ = false;
  std::uint64_t lows_ = 0, highs_ = 0, unknowns_ = 0, numbers_ = 0, words_ = 0;
  std::string last_;
  std::optional<Level> level_;
  std::optional<Bits> bits_;
};

// A bus may be exported beside the very pins that it is made of, under other names.
struct Likeness {
  std::size_t packed = 0;
  std::size_t single = 0;
  std::uint64_t same_bits = ~std::uint64_t{0};
};

std::vector<Likeness> pairs_to_compare(const std::vector<Tally>& tallies) {
  std::vector<Likeness> pairs;
  for (std::size_t packed = 0; packed < tallies.size(); ++packed) {
    for (std::size_t single = 0; tallies[packed].is_bus() && single < tallies.size(); ++single) {
      if (tallies[single].is_single()) pairs.push_back({packed, single});
    }
  }
  return pairs;
}

}  // namespace

std::vector<HeldRow> read_first_rows(CsvRows rows) {
  constexpr std::size_t rows_looked_at = 256;
  constexpr std::size_t cells_looked_at = 1 << 16;
  const Place header = rows.place();
  std::vector<HeldRow> first;
  while (first.size() < std::min(rows_looked_at, cells_looked_at / rows.width())) {
    const CsvRow* const row = rows.next();
    if (!row) break;
    first.push_back({*row, rows.place().line});
  }
  if (first.empty()) throw InputError(header, "has a header, but no rows");
  return first;
}

CsvSurvey survey_csv(const CsvLayout& layout, std::span<const HeldRow> first_rows, CsvRows rows,
                     RowClock clock) {
  std::vector<Tally> tallies;
  for (const CsvLayout::Column& column : layout.columns)
    tallies.emplace_back(layout, column, first_rows, clock.mark());
  std::vector<Likeness> pairs = pairs_to_compare(tallies);
  bool may_stop = std::ranges::all_of(tallies, &Tally::is_plain);

  CsvSurvey survey;
  Picoseconds last{};
  while (const CsvRow* const row = rows.next()) {
    if (may_stop && clock.rows() == first_rows.size()) {
      survey.steps = {};
      break;
    }
    const Picoseconds time = clock.take(*row, rows.place());
    bool changes = false;
    for (Tally& tally : tallies) changes = tally.take(*row) || changes;
    for (Likeness& pair : pairs) {
      const std::uint64_t high = tallies[pair.packed].bits().value_or(Bits{}).high;
      pair.same_bits &= tallies[pair.single].level() == Level::high ? high : ~high;
    }
    if (clock.rows() > 1) survey.steps.add(time - last, !changes);
    last = time;
    may_stop = may_stop && (changes || clock.rows() == 1 || !layout.time_position);
  }
  std::vector<std::uint64_t> shown(tallies.size());
  for (const Likeness& pair : pairs) shown[pair.packed] |= pair.same_bits;
  for (std::size_t at = 0; at < tallies.size(); ++at)
    survey.columns.push_back(std::move(tallies[at]).finish(shown[at]));
  return survey;
}

}  // namespace laxity::capture
