#include <gmock/gmock.h>

#include "support/sheets/markdown.hpp"
#include "support/sheets/markdown_cell.hpp"
#include "support/sheets/number_format.hpp"
#include "support/sheets/testing.hpp"
#include "support/sheets/workbook.hpp"

namespace laxity::sheets {
namespace {

using ::testing::HasSubstr;

Fit starts_with_h(const std::vector<std::string>& row) {
  return std::ranges::count(row, "H") > 0 ? Fit::whole : Fit::none;
}

// "line:column=text" for each cell, with ! before a fault, or else the error.
template <typename Read>
std::string cells_from(Read read, std::string_view bytes) try {
  std::string all;
  for (Sheet sheet : read(bytes, "f", starts_with_h)) {
    sheet.rows.insert(sheet.rows.begin(), sheet.header);
    all += "[" + sheet.name + "]";
    for (const Row& row : sheet.rows) {
      for (const Cell& cell : row.cells)
        all += fmt::format(" {}:{}={}{}", row.line, cell.column, cell.has_value() ? "" : "!", cell.text);
    }
  }
  return all;
} catch (const InputError& error) {
  return error.what();
}

std::string markdown(std::string_view text) { return cells_from(read_markdown, text); }
std::string workbook(const ExampleBook& book) { return cells_from(read_workbook, book.bytes()); }
std::string one_sheet(std::string_view table) { return workbook({{{example_rows(table)}}}); }

TEST(Markdown, ACellIsWhatAReaderSees) {
  const std::pair<const char*, const char*> cases[] = {
      {"**bold** and _slanted_", "bold and slanted"},
      {"**`a_task`**", "a_task"},
      {"`*p*`", "*p*"},
      {"imu_read_task", "imu_read_task"},
      {"2*3*4", "2*3*4"},
      {"5 ms*", "5 ms*"},
      {"a\\_b\\*", "a_b*"},
      {"[pid](src/pid.c) [x][1]", "pid x"},
      {"T [ms]", "T [ms]"},
      {"C<sub>i</sub><br/>(&micro;s)", "Ci (µs)"},
      {"$T_{i}$ ($\\mu s$)", "T_i (µs)"},
      {"5&nbsp;ms[^a] &#8804;&#x41;", "5 ms ≤A"},
      {"5 ms<sup>1</sup>", "5 ms"},
      {"10<sup>3</sup> us", "10^3 us"},
      {"I<sup>2</sup>C", "I2C"},
      {"1<br>500", "1  500"},
      {"~~3 ms~~ ~4 ms <del>5</del>", "~4 ms"},
      {"<1 ms, queue<T>", "<1 ms, queue<T>"},
  };
  for (const auto& [written, shown] : cases) EXPECT_EQ(rendered_text(written), shown);
}

TEST(Markdown, FindsTablesWithOrWithoutOuterPipes) {
  EXPECT_EQ(
      markdown("## A *b*\nProse:\nH | x\n:-|-:\n1 | a\\|b\n\n| y |\n|---|\n| 2 |\n\n> | H |\n> |-|\n> | 3 |"),
      "[A b] 3:0=H 3:1=x 5:0=1 5:1=a|b[A b] 11:0=H 13:0=3");
}

TEST(Markdown, SkipsFencesAndComments) {
  EXPECT_EQ(markdown("````md\n```\n|H|\n|-|\n|1|\n````\n<!--\n|H|\n|-|\n-->\n~~~\n|H|\n|-|\n~~~\n|H|\n|-|\n|"
                     "2<!-- 3 -->|"),
            "[] 15:0=H 17:0=2");
}

TEST(Markdown, LosesNeitherRowsAfterAGapNorExtraCells) {
  EXPECT_EQ(markdown("|H|\n|-|\n|1|2|\n\n<!-- |x| -->\n|3|\n|---|\n|4|\n# Next\n|5|"),
            "[] 1:0=H 3:0=1 3:1=2 6:0=3 8:0=4");
}

TEST(Markdown, HasLimits) {
  EXPECT_EQ(markdown("|H|\n|-|\n" + std::string(2000, '|')),
            "f:3: the row has more cells than the limit of 1024");
  std::string rows = "|H|\n|-|\n";
  for (int row = 0; row <= max_rows; ++row) rows += "|1\n";
  EXPECT_THAT(markdown(rows), HasSubstr("limit of 50000 rows"));
}

TEST(NumberFormat, AddsUnitsButHidesNoDigits) {
  const std::pair<const char*, const char*> cases[] = {
      {"0", "1.25"},
      {"#,##0.0\" ms\"", "1.25 ms"},
      {"General\\ \\µ\\s", "1.25 µs"},
      {"[Red][$-409]0.00E+00;\"minus\"", "1.25"},
      {"_(* #,##0_)", "1.25"},
      {"\"T\"0", "T1.25"},
      {"0.0%", "125%"},
  };
  for (const auto& [code, shown] : cases) EXPECT_EQ(NumberFormat(code).show(1.25).text, shown) << code;
  for (const char* code : {"d-mmm", "[h]", "mm:ss.0"})
    EXPECT_THAT(NumberFormat(code).show(1).text, HasSubstr("date"));
  for (const char* code : {"0.0,\"ms\"", "[<1000]0\"us\";0\"ms\"", "0\\.0"})
    EXPECT_THAT(NumberFormat(code).show(1).text, HasSubstr("scales")) << code;
}

TEST(Workbook, ReadsEveryKindOfValue) {
  EXPECT_EQ(workbook({.sheets = {{example_rows(
                          "H; 0.30000000000000004, 1E-3, <c t='s'><v>1</v></c>, <c t='b'><v>1</v></c>,"
                          "<c><f>A2*2</f><v>0.6</v></c>, <c t='str'><f>x</f><v>a_x0041_</v></c>,"
                          "<c t='str'><f>x</f><v/></c>, <c s='1'><v>2</v></c>, <c s='2'><v>0.5</v></c>")}},
                      .strings =
                          "<si/><si><r><t>C</t></r><r><t xml:space='preserve'> max</t></r><r><rPr><vertAlign "
                          "val='superscript'/></rPr><t>1</t></r><rPh><t>see</t></rPh></si>",
                      .styles = "<numFmts><numFmt numFmtId='164' "
                                "formatCode='0\"us\"'/></numFmts><cellStyleXfs><xf/></cellStyleXfs>"
                                "<cellXfs><xf/><xf numFmtId='164'/><xf numFmtId='9'/></cellXfs>"}),
            "[Tasks] 1:0=H 2:0=0.3 2:1=0.001 2:2=C max 2:3=true 2:4=0.6 2:5=aA 2:7=2us 2:8=50%");
}

TEST(Workbook, MarksCellsThatHaveNoValue) {
  EXPECT_THAT(one_sheet("H; <c><f>1+1</f><v/></c>"),
              HasSubstr("2:0=!holds a formula that was never calculated"));
  EXPECT_THAT(one_sheet("H; <c t='e'><f>1/0</f><v>#DIV/0!</v></c>"), HasSubstr("!holds the error '#DIV/0!'"));
  EXPECT_THAT(one_sheet("H; <c t='s'><v>0</v></c>"), HasSubstr("!is damaged"));
  EXPECT_THAT(one_sheet("H; <c><v>inf</v></c>"), HasSubstr("!is damaged"));
  ExampleBook book{{{example_rows("H; <c><f>1+1</f><v>0</v></c>")}}};
  EXPECT_EQ(workbook(book), "[Tasks] 1:0=H 2:0=0");
  book.settings = "<calcPr fullCalcOnLoad='1'/>";
  EXPECT_THAT(workbook(book), HasSubstr("never calculated"));
  book.styles = "<cellXfs><xf numFmtId='16'/></cellXfs>";
  book.sheets = {{example_rows("H; 46143")}};
  EXPECT_THAT(workbook(book), HasSubstr("!holds a date"));
}

TEST(Workbook, PlacesSparseAndMergedCells) {
  EXPECT_EQ(workbook({{{.rows = example_rows("Title") +
                                "<x:row r='4'><x:c r='AB4' t='str'><x:v>H</x:v></x:c></x:row><row r='9'><c "
                                "r='B9'><v>1</v></c></row>" +
                                example_rows("7, 8"),
                        .merged = "<mergeCell ref='B9:C10'/>"}}}),
            "[Tasks] 4:27=H 9:1=1 9:2=! 10:0=7 10:1=1 10:2=!");
  EXPECT_EQ((Sheet{.file = "f", .name = "S", .in_workbook = true}.place({4}, 27).file),
            "f: sheet 'S', cell AB4");
}

TEST(Workbook, StopsReadingALongSheetWithNoHeader) {
  std::string log;
  for (int row = 0; row <= max_rows; ++row) log += "<row><c><v>1</v></c></row>";
  EXPECT_EQ(workbook({{{log, "Log"}, {example_rows("H")}}}), "[Tasks] 1:0=H");
  EXPECT_THAT(workbook({{{example_rows("H") + log}}}), HasSubstr("limit of 50000 rows"));
}

TEST(Workbook, RefusesWhatWouldGrowWithoutBound) {
  EXPECT_THAT(one_sheet("H; <c r='ZZZZZZZZZZZZZZZ2'/>"), HasSubstr("there is no cell"));
  EXPECT_THAT(workbook({{{"<row r='4294967297'/>"}}}), HasSubstr("there is no row"));
  std::string rows = "H";
  std::string nested;
  for (int row = 0; row < 70; ++row) rows += ";<c t='s'><v>0</v></c>", nested += "<a>";
  EXPECT_THAT(workbook({{{nested}}}), HasSubstr("nests deeper"));
  EXPECT_THAT(workbook({{{.rows = example_rows(rows), .merged = "<mergeCell ref='A1:XFD1048576'/>"}},
                        "<si><t>a</t></si>"}),
              HasSubstr("more cells than"));
  EXPECT_THAT(workbook({{{example_rows(rows)}}, "<si><t>" + std::string(1 << 19, 'a') + "</t></si>"}),
              HasSubstr("more text than"));
  EXPECT_THAT(workbook({{{std::string(max_unpacked_bytes, ' ')}}}), HasSubstr("unpacks to more than"));
  archive::Members parts = ExampleBook{{{}}}.parts();
  parts[0].second = "<!DOCTYPE w [<!ENTITY a 'b'>]><w>&a;</w>";
  EXPECT_THAT(cells_from(read_workbook, archive::packed(parts)), HasSubstr("has a DOCTYPE"));
}

TEST(Workbook, NamesWhatItCannotRead) {
  const auto said = [](const std::string& bytes) { return cells_from(read_workbook, bytes); };
  EXPECT_THAT(said("\xd0\xcf\x11\xe0\xa1\xb1"), HasSubstr("(.xls)"));
  EXPECT_THAT(said(archive::packed({{"mimetype", "x"}, {"content.xml", "x"}})), HasSubstr("(.ods)"));
  EXPECT_THAT(said(archive::packed({{"metadata", "x"}})), HasSubstr("not an .xlsx workbook"));
  EXPECT_THAT(said(ExampleBook{}.bytes().substr(0, 300)), HasSubstr("cut short"));
  EXPECT_THAT(workbook({{{"<row>"}}}), HasSubstr("f: sheet 'Tasks': is damaged: mismatched tag"));
}

}  // namespace
}  // namespace laxity::sheets
