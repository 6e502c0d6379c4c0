#include "outputs/report/escape.hpp"

#include <gtest/gtest.h>

#include "outputs/report/html.hpp"
#include "outputs/report/json_writer.hpp"
#include "outputs/report/table.hpp"

namespace laxity::report {
namespace {

using namespace std::chrono_literals;

TEST(Escape, TerminalsGetNothingToActOn) {
  EXPECT_EQ(printable("a\x1b[2J\r\n\x7f"), "a\\x1b[2J\\x0d\\x0a\\x7f");
  EXPECT_EQ(printable("\u009b\u2028"), "\\x9b\\u2028");
  EXPECT_EQ(printable("größe 制御 🚀"), "größe 制御 🚀");
  EXPECT_EQ(printable("a\xff\xc3"), "a\uFFFD\uFFFD");
}

TEST(Escape, MarkupHoldsOnlyWhatXmlAllows) {
  EXPECT_EQ(escape_markup("<a b=\"'\">&\x01\n\uffff"), "&lt;a b=&quot;&#39;&quot;&gt;&amp;\\x01\n\\uffff");
}

TEST(Escape, CsvCellsAreNeverFormulas) {
  for (const std::string formula : {"=1+1", "+1", "-1", "@sum", "  =1"})
    EXPECT_EQ(csv_cell(formula), "'" + formula);
  EXPECT_EQ(csv_cell("\t=1"), "\"'\t=1\"");
  EXPECT_EQ(csv_cell("=A(\"b\",1)"), "\"'=A(\"\"b\"\",1)\"");
  EXPECT_EQ(csv_cell("a\nb"), "\"a\nb\"");
  EXPECT_EQ(csv_cell("a-b"), "a-b");
}

TEST(Escape, MarkdownMakesNoLinksImagesOrCells) {
  EXPECT_EQ(escape_markdown("![a](b)|<i>`*"), "\\!\\[a\\](b)\\|&lt;i&gt;\\`\\*");
  EXPECT_EQ(escape_markdown("a://b www.c @d"), "a\\://b www\\.c \\@d");
  EXPECT_EQ(escape_markdown("- a\n"), "\\- a\\\\x0a");
}

TEST(Escape, LinksStayPaths) {
  EXPECT_EQ(escape_link("javascript:a b#?/r.html"), "javascript%3Aa%20b%23%3F/r.html");
}

TEST(Html, EscapesArgumentsButNotNestedMarkup) {
  EXPECT_EQ(Html("<p>{}{}</p>", "<b>{}", Html("<i>{}</i>", 1500ns)).text(),
            "<p>&lt;b&gt;{}<i>1.5\u00a0µs</i></p>");
}

TEST(JsonWriter, WritesExactTimesAndNulls) {
  JsonWriter json;
  json.open('{').member("a\"\n", Duration(-1)).member("b", std::optional<Duration>()).member("c", 168h + 1ns);
  json.key("d").tuple(true, 2, std::numeric_limits<double>::infinity()).close('}');
  EXPECT_EQ(json.take(), R"({"a\"\u000a":-0.001,"b":null,"c":604800000000.001,"d":[true,2,null]})");
}

TEST(Table, AlignsByTheWidthOnScreen) {
  const Table table{{"name", "n"}, "lr", {{"制御", "1"}, {"é", "22"}}};
  EXPECT_EQ(table.to_terminal(), "name   n\n制御   1\né     22\n");
}

}  // namespace
}  // namespace laxity::report
