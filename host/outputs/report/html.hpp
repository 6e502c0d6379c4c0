// Builds pages. Only a literal in our own source is taken as markup; every argument is escaped.
#pragma once

#include <fmt/core.h>

#include <filesystem>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

#include "outputs/report/escape.hpp"
#include "outputs/report/result_names.hpp"

namespace laxity::report {

class Html {
 public:
  class Literal {
   public:
    consteval Literal(const char* text) : text_(text) {}
    std::string_view text() const { return text_; }

   private:
    std::string_view text_;
  };

  Html() = default;
  template <typename... Arguments>
  explicit Html(Literal markup, const Arguments&... arguments) {
    add(markup, arguments...);
  }

  template <typename... Arguments>
  Html& add(Literal markup, const Arguments&... arguments) {
    return add_formatted(markup.text(), fmt::make_format_args(shown(arguments)...));
  }

  // A table whose rows the caller adds before close_table(). A heading led by '>' is aligned right.
  Html& open_table(std::initializer_list<std::string_view> headings, std::string_view css_class = "");
  Html& close_table();

  const std::string& text() const { return text_; }
  bool empty() const { return text_.empty(); }

 private:
  template <typename Number>
  requires std::is_arithmetic_v<Number>
  static Number shown(Number number) { return number; }
  static std::string shown(std::string_view text) { return escape_markup(text); }
  static std::string_view shown(const Html& html) { return html.text_; }
  static std::string shown(std::optional<Duration> span);
  static std::string shown(Instant time) { return shown(time.time_since_epoch()); }
  Html& add_formatted(std::string_view markup, fmt::format_args arguments);

  std::string text_;
};

std::string_view symbol(Verdict verdict);
// A table cell that stands out if the margin is negative.
Html margin_cell(std::optional<Duration> margin);
// A symbol and a word, so that it reads without colour.
Html badge(Verdict verdict);
// The head of every page: what it is, its verdict, and the reason.
Html banner(std::string_view kind, std::string_view title, Verdict verdict, std::string_view reason);
// A link to the report of the run in `run_folder`, for a page in `page_folder`.
Html report_link(const std::filesystem::path& run_folder, const std::filesystem::path& page_folder,
                 const Html& label);
// A whole, self-contained page. `chart_data` is JSON for the Gantt script, which only comes with it.
std::string to_page(std::string_view title, const Html& body, std::string_view chart_data = {});

}  // namespace laxity::report
