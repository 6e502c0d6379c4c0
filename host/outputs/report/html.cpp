#include "outputs/report/html.hpp"

#include "outputs/report/formatting.hpp"
#include "support/base/install.hpp"

namespace laxity::report {
namespace {

constexpr std::string_view style_sheet =
#include "embedded/page.css.inc"
    ;
constexpr std::string_view gantt_script =
#include "embedded/gantt.js.inc"
    ;

}  // namespace

Html& Html::open_table(std::initializer_list<std::string_view> headings, std::string_view css_class) {
  add("<div class=scroll><table class=\"{}\"><thead><tr>", css_class);
  for (const std::string_view heading : headings) {
    const bool right = heading.starts_with('>');
    add("<th{}>{}</th>", right ? " class=n" : "", heading.substr(right ? 1 : 0));
  }
  return add("</tr></thead><tbody>\n");
}

Html& Html::close_table() { return add("</tbody></table></div>\n"); }

std::string Html::shown(std::optional<Duration> span) {
  if (!span) return "–";
  std::string text = to_text(*span);
  if (text.ends_with("us")) text.replace(text.size() - 2, 1, "µ");
  if (text.starts_with('-')) text.replace(0, 1, "−");
  return text.replace(text.find(' '), 1, "\u00a0");
}

Html& Html::add_formatted(std::string_view markup, fmt::format_args arguments) {
  text_ += fmt::vformat(markup, arguments);
  return *this;
}

std::string_view symbol(Verdict verdict) {
  constexpr std::string_view symbols[] = {"✓", "✕", "?"};
  return symbols[index(verdict)];
}

Html margin_cell(std::optional<Duration> margin) {
  return Html("<td class=\"n{}\">{}", margin && *margin < Duration{} ? " bad" : "", margin);
}

Html badge(Verdict verdict) {
  return Html("<span class=\"badge {0}\">{1}&nbsp;{0}</span>", to_string(verdict), symbol(verdict));
}

Html banner(std::string_view kind, std::string_view title, Verdict verdict, std::string_view reason) {
  return Html(
      "<header><p class=kind>Laxity · {}</p><h1>{}</h1>\n"
      "<div id=verdict class=\"verdict {}\"><strong>{}&nbsp;{}</strong><p>{}</p></div></header>\n",
      kind, title, to_string(verdict), symbol(verdict), to_capitals(verdict), reason);
}

Html report_link(const std::filesystem::path& run_folder, const std::filesystem::path& page_folder,
                 const Html& label) {
  const std::filesystem::path report =
      std::filesystem::absolute(run_folder / "report.html").lexically_normal();
  if (std::error_code ignored; !std::filesystem::exists(report, ignored)) return label;
  const std::filesystem::path base = std::filesystem::absolute(page_folder / ".").lexically_normal();
  return Html("<a href=\"{}\">{}</a>", escape_link(report.lexically_relative(base).string()), label);
}

std::string to_page(std::string_view title, const Html& body, std::string_view chart_data) {
  std::string page = fmt::format(
      "<!doctype html>\n<html lang=en><head><meta charset=utf-8>\n"
      "<meta name=viewport content=\"width=device-width,initial-scale=1\">\n"
      "<meta name=generator content=\"laxity {0}\"><link rel=icon href=\"data:,\">\n"
      "<title>{1}</title>\n<style>\n{2}</style></head>\n<body><main>\n{3}"
      "<footer>Written by laxity {0}.</footer></main>\n",
      version(), escape_markup(title), style_sheet, body.text());
  if (!chart_data.empty()) {
    page += "<script id=chart-data type=application/json>";
    // With no '<' in it, nothing in the data can end the element.
    for (std::size_t at = 0; (at = chart_data.find('<')) != std::string_view::npos;) {
      page.append(chart_data.substr(0, at)).append("\\u003c");
      chart_data.remove_prefix(at + 1);
    }
    page += fmt::format("{}</script>\n<script type=module>\n{}</script>\n", chart_data, gantt_script);
  }
  return page + "</body></html>\n";
}

}  // namespace laxity::report
