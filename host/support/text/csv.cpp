#include "support/text/csv.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "support/text/words.hpp"

namespace laxity::text {
namespace {

constexpr std::size_t max_lines_in_row = 32;
constexpr std::size_t max_row_bytes = 1 << 18;

// Reads from just after an opening quote to just after the closing one. False if there is none.
bool take_quoted(std::string_view& rest, std::string& cell) {
  while (true) {
    const std::size_t end = rest.find('"');
    if (end == std::string_view::npos) return false;
    cell += rest.substr(0, end);
    rest.remove_prefix(end + 1);
    if (!rest.starts_with('"')) return true;
    cell += '"';
    rest.remove_prefix(1);
  }
}

// False if the text ends inside quotes. The row's strings are reused.
bool split(std::string_view rest, char delimiter, CsvReader::Row& row) {
  std::size_t count = 0;
  for (bool more = true; more && count <= CsvReader::max_cells;) {
    if (count == row.size()) row.emplace_back();
    std::string& cell = row[count++];
    cell.clear();
    while (rest.starts_with(' ')) rest.remove_prefix(1);
    if (rest.starts_with('"')) {
      rest.remove_prefix(1);
      if (!take_quoted(rest, cell)) return false;
    }
    const auto end = static_cast<std::size_t>(std::ranges::find(rest, delimiter) - rest.begin());
    cell += rest.substr(0, end);
    if (const std::string_view bare = trim(cell); bare.size() != cell.size()) cell = std::string(bare);
    more = end < rest.size();
    rest.remove_prefix(more ? end + 1 : end);
  }
  row.resize(count);
  return true;
}

std::size_t filled_width(const CsvReader::Row& row) {
  std::size_t width = row.size();
  while (width > 0 && row[width - 1].empty()) --width;
  return width;
}

void check_length(std::string_view row, const Place& place) {
  if (row.size() <= max_row_bytes) return;
  throw InputError(place, fmt::format("the row is longer than the limit of {} bytes", max_row_bytes));
}

}  // namespace

CsvReader::CsvReader(LineReader lines, const std::function<bool(const Row&)>& is_header,
                     std::string_view wanted)
    : lines_(std::move(lines)), place_(lines_.place()) {
  while (titles_.size() <= max_title_lines && look_ahead(1)) {
    ++place_.line;
    std::size_t header_lines = 0;
    for (const char delimiter : {',', ';', '\t', '|'}) {
      const std::size_t used = split_ahead(delimiter);
      if (used == 0 || row_.size() > max_cells) continue;
      row_.resize(filled_width(row_));
      if (row_.size() <= header_.size() || !is_header(row_)) continue;
      if (row_.size() > max_columns) {
        throw InputError(place_,
                         fmt::format("the header has more columns than the limit of {}", max_columns));
      }
      header_ = row_;
      header_lines = used;
      delimiter_ = delimiter;
    }
    if (header_lines > 0) {
      drop_ahead(header_lines);
      return;
    }
    titles_.push_back(ahead_.front());
    drop_ahead(1);
  }
  throw InputError(Place{place_.file, 1}, fmt::format("no header row was found: {}", wanted));
}

const CsvReader::Row* CsvReader::next() {
  while (true) {
    bool complete = false;
    if (ahead_.empty()) {  // the usual case, in which the line is not copied
      const auto line = lines_.next();
      if (!line) return nullptr;
      check_length(*line, lines_.place());
      complete = split(*line, delimiter_, row_);
      if (!complete) ahead_.emplace_back(*line);
    }
    place_.line = lines_.place().line - (complete ? 0 : static_cast<int>(ahead_.size()) - 1);
    if (!complete) {
      const std::size_t used = split_ahead(delimiter_);
      if (used == 0) throw InputError(place_, "a cell opens with a quote that is never closed");
      drop_ahead(used);
    }
    if (row_.size() > max_cells) {
      throw InputError(place_, fmt::format("the row has more cells than the limit of {}", max_cells));
    }
    const std::size_t width = filled_width(row_);
    if (width == 0) continue;
    if (width > header_.size()) {
      throw InputError(place_,
                       fmt::format("the row has {} cells, but the header has {}{}", width, header_.size(),
                                   delimiter_ == ',' ? "; a cell with a comma in it needs quotes" : ""));
    }
    row_.resize(header_.size());
    return &row_;
  }
}

bool CsvReader::look_ahead(std::size_t count) {
  while (ahead_.size() < count) {
    const auto line = lines_.next();
    if (!line) return false;
    check_length(*line, lines_.place());
    ahead_.emplace_back(*line);
  }
  return true;
}

// Splits the first row of those ahead, and gives the number of its lines, or 0 if its quotes stay open.
std::size_t CsvReader::split_ahead(char delimiter) {
  std::string text;
  for (std::size_t used = 1; used <= max_lines_in_row && text.size() <= max_row_bytes && look_ahead(used);
       ++used) {
    text += ahead_[used - 1];
    if (split(text, delimiter, row_)) return used;
    text += '\n';
  }
  return 0;
}

void CsvReader::drop_ahead(std::size_t count) {
  while (count-- > 0) ahead_.pop_front();
}

}  // namespace laxity::text
