#include "outputs/report/json_writer.hpp"

#include <fmt/core.h>

#include <cmath>

#include "outputs/report/escape.hpp"
#include "outputs/report/formatting.hpp"

namespace laxity::report {

JsonWriter& JsonWriter::open(char bracket) {
  separate();
  out_ += bracket;
  ++depth_;
  first_ = true;
  return *this;
}

JsonWriter& JsonWriter::close(char bracket) {
  const bool indented = depth_-- <= indented_depth_;
  if (indented && !first_) break_line();
  out_ += bracket;
  if (indented && depth_ == 0) out_ += '\n';
  first_ = false;
  return *this;
}

JsonWriter& JsonWriter::key(std::string_view name) {
  value(name);
  out_ += depth_ <= indented_depth_ ? ": " : ":";
  after_key_ = true;
  return *this;
}

JsonWriter& JsonWriter::value(std::string_view text) {
  separate();
  append_json_string(out_, text);
  return *this;
}

JsonWriter& JsonWriter::value(double number) {
  return literal(std::isfinite(number) ? fmt::format("{}", number) : "null");
}

JsonWriter& JsonWriter::value(Duration span) {
  separate();
  append_us(out_, span);
  return *this;
}

JsonWriter& JsonWriter::literal(std::string_view text) {
  separate();
  out_ += text;
  return *this;
}

void JsonWriter::separate() {
  if (std::exchange(after_key_, false)) return;
  if (!std::exchange(first_, false)) out_ += ',';
  if (depth_ > 0 && depth_ <= indented_depth_) break_line();
}

void JsonWriter::break_line() {
  out_ += '\n';
  out_.append(2 * static_cast<std::size_t>(depth_), ' ');
}

}  // namespace laxity::report
