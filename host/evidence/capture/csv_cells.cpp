#include "evidence/capture/csv_cells.hpp"

#include <fmt/core.h>

#include "support/text/number.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

constexpr unsigned widest_packing = 64;
constexpr std::uint64_t all_bits = ~std::uint64_t{0};

bool is_unknown_mark(char letter) { return letter == 'X' || letter == 'x' || letter == '-'; }

// A spreadsheet may have dropped zeros from the left.
std::optional<Bits> read_binary(std::string_view digits, unsigned width, bool lowest_first) {
  Bits bits{0, all_bits};
  unsigned count = 0;
  for (auto letter = digits.rbegin(); letter != digits.rend(); ++letter) {
    if (*letter == ' ' || *letter == '_') continue;
    if (count == (width > 0 ? width : widest_packing)) return std::nullopt;
    const std::uint64_t bit = std::uint64_t{1} << (lowest_first ? width - 1 - count : count);
    ++count;
    if (*letter == '1') {
      bits.high |= bit;
    } else if (is_unknown_mark(*letter)) {
      bits.known &= ~bit;
    } else if (*letter != '0') {
      return std::nullopt;
    }
  }
  return count > 0 ? std::optional(bits) : std::nullopt;
}

// Rigol writes whole numbers as 1.280000E+02. With a leading zero, a number could as well be binary.
std::optional<std::uint64_t> read_decimal(std::string_view cell) {
  if (const auto whole = text::read_all_as<std::uint64_t>(cell))
    return cell.size() > 1 && cell[0] == '0' ? std::nullopt : whole;
  const auto value = text::read_all_as<double>(cell.substr(cell.starts_with('+') ? 1 : 0));
  if (!value || !(*value >= 0 && *value < 0x1p53) || *value != std::floor(*value)) return std::nullopt;
  return static_cast<std::uint64_t>(*value);
}

// "D0-D7" or "D15-D8". A string of bits has the pins in the label's order.
std::optional<Packing> pins_in_label(std::string_view written) {
  const std::string label = text::fold(written);
  const std::size_t dash = label.find("_d");
  if (dash == label.npos || written.find('-') == written.npos || !label.starts_with('d')) return std::nullopt;
  const auto from = text::read_all_as<std::uint8_t>(label.substr(1, dash - 1));
  const auto to = text::read_all_as<std::uint8_t>(label.substr(dash + 2));
  if (!from || !to || from == to) return std::nullopt;
  const auto width = static_cast<unsigned>(std::abs(*to - *from) + 1);
  if (width > widest_packing) return std::nullopt;
  return Packing{.lowest_first = *from < *to, .width = width, .before = "D", .first = std::min(*from, *to)};
}

}  // namespace

std::optional<Level> read_level(std::string_view cell) {
  if (cell.empty()) return std::nullopt;
  if (cell[0] == '0' || cell[0] == '1') {
    const bool whole = cell.size() == 1 ||
                       ((cell[1] == '.' || cell[1] == ',') && cell.find_first_not_of('0', 2) == cell.npos);
    return whole ? std::optional(to_level(cell[0] == '1')) : std::nullopt;
  }
  if (cell.size() == 1 && is_unknown_mark(cell[0])) return Level::unknown;
  if (!cell.ends_with('e') && !cell.ends_with('E')) return std::nullopt;
  const std::string word = text::fold(cell);
  return word == "true" || word == "false" ? std::optional(to_level(word == "true")) : std::nullopt;
}

std::optional<double> read_analog(std::string_view cell, text::DecimalMark mark) {
  constexpr double beyond_any_range = 1e30;  // SCPI's infinity is 9.9e37
  if (cell.starts_with('+')) cell.remove_prefix(1);
  std::optional<double> value = text::read_all_as<double>(cell);
  if (!value) {
    if (cell.empty()) return std::nan("");
    if (cell == "\u221e" || cell == "-\u221e") return cell[0] == '-' ? -HUGE_VAL : HUGE_VAL;
    const std::string_view unit = text::unit_of(cell);
    try {
      if (unit.size() < cell.size())
        value = unit.empty() ? text::parse_number(cell, mark) : parse_voltage(cell);
    } catch (const InputError&) {
      return std::nullopt;
    }
  }
  if (value == 9.91e37) return std::nan("");  // and this is its NaN
  return value && std::abs(*value) >= beyond_any_range ? std::copysign(HUGE_VAL, *value) : value;
}

std::string Packing::pin_name(unsigned bit) const {
  return fmt::format("{}{}{}", before, first + bit, after);
}

std::optional<Bits> Packing::read(std::string_view cell) const {
  if (cell.size() == 1 && is_unknown_mark(cell[0])) return Bits{};
  const auto drop = [&](std::string_view prefix) {
    const bool found = cell.size() > prefix.size() && cell.starts_with(prefix);
    if (found) cell.remove_prefix(prefix.size());
    return found;
  };
  std::optional<std::uint64_t> number;
  if (drop("0x") || drop("h") || radix == 16) {
    number = text::read_all_as<std::uint64_t>(cell, 16);
  } else if (drop("0b") || drop("b")) {
    return read_binary(cell, width, false);
  } else if (radix == 2) {
    return read_binary(cell, width, lowest_first);
  } else {
    number = read_decimal(cell);
  }
  if (!number || (width > 0 && *number >> 1 >> (width - 1) != 0)) return std::nullopt;
  return Bits{*number, all_bits};
}

std::optional<Packing> find_packing(const CsvLayout& layout, const CsvLayout::Column& column,
                                    std::span<const HeldRow> first_rows) {
  const auto cell_of = [&](const HeldRow& row) -> const std::string& { return row.cells[column.position]; };
  const auto have_bit_strings = [&](std::size_t length) {
    const auto is_bit_string = [&](const std::string& cell) {
      return cell.size() == length && strip(cell, "01X-").empty();
    };
    return std::ranges::all_of(first_rows, is_bit_string, cell_of);
  };
  if (std::optional<Packing> packing = pins_in_label(column.name)) {
    const auto is_current = [](const CsvLayout::Column& each) {
      return text::fold(each.name).starts_with("current");
    };
    if (std::ranges::any_of(layout.columns, is_current) || have_bit_strings(packing->width))
      packing->radix = 2;
    return packing;
  }
  std::string label = text::fold(column.name);
  std::erase(label, '_');
  for (const auto& [name, radix] : {std::pair("data[hex]", 16), {"data[dec]", 10}, {"data[bin]", 2}}) {
    if (label == name) return Packing{.radix = radix, .least_width = 8, .before = "Channel "};
  }
  // In WaveForms a bus may have any name, but so may a decoder's values.
  const bool named_so = label == "data" || strip(label, "0123456789") == "bus";
  const bool from_analyzer = layout.is_from(Exporter::waveforms_logic);
  if (!named_so && !from_analyzer) return std::nullopt;
  Packing packing{.before = column.name + '[', .after = "]", .is_certain = named_so && from_analyzer};
  if (packing.is_certain && label == "data") packing = {.least_width = 16, .before = "DIO "};
  const std::size_t length = cell_of(first_rows.front()).size();
  const auto is_padded = [](const std::string& cell) { return cell.starts_with('0'); };
  if (length > 1 && length <= widest_packing && have_bit_strings(length) &&
      std::ranges::any_of(first_rows, is_padded, cell_of)) {
    packing.radix = 2;
    packing.least_width = static_cast<unsigned>(length);
  }
  const auto fits = [&](const std::string& cell) { return packing.read(cell).has_value(); };
  if (!packing.is_certain &&
      (layout.is_from(Exporter::oscilloscope) || !std::ranges::all_of(first_rows, fits, cell_of)))
    return std::nullopt;
  return packing;
}

}  // namespace laxity::capture
