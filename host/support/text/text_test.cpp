#include <gmock/gmock.h>

#include "support/base/files.hpp"
#include "support/text/code_page.hpp"
#include "support/text/csv.hpp"
#include "support/text/words.hpp"
#include "support/text/yaml.hpp"

namespace laxity::text {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

#define EXPECT_REFUSED(call, cause) EXPECT_THAT(refusal([&] { call; }), HasSubstr(cause))

std::string refusal(const std::function<void()>& read) {
  try {
    read();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

std::string wide(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(Lines, EveryEncodingGivesTheSameText) {
  const std::string expected = "period 5 µs\n€\n";
  for (const std::string& bytes :
       {"period 5 µs\n€"s, "\xef\xbb\xbfperiod 5 µs\r\n€\r\n"s, "period 5 \xb5s\r\x80\r"s,
        wide(u"\ufeffperiod 5 µs\r\n€", false), wide(u"\ufeffperiod 5 µs\n€", true),
        wide(u"period 5 µs\n€", false), wide(u"period 5 µs\n€", true)}) {
    EXPECT_EQ(decode(bytes, "f"), expected);
  }
  EXPECT_EQ(decode("\xff\xfe\0\0a\0\0\0"s, "f"), "a\n");
  EXPECT_EQ(decode("é \xb5s", "f"), "é µs\n");
}

TEST(CodePages, OthersThanTheWesternOneAreRefused) {
  // Words in the code pages 1251, 936, 932, 949 and 1253.
  for (const std::string word :
       {"\354\356\362\356\360", "\265\347\273\372", "\202\271\202\242\202\254\202\345", "\270\360\305\315",
        "\352\351\355\347\364\336\361\341\362"}) {
    EXPECT_REFUSED(refuse_other_code_pages("a\r\nb\rname: " + word, "f"),
                   "f:3: is in a code page other than");
  }
  for (const std::string& word : {"\253\240\311l\351vation\240\273"s, "h\344\344y\366"s, "a\347\343o"s,
                                  "\2615\260"s, "\227\227\227\227\227\227\227\227"s, "\376\375\360ing"s,
                                  "мотор 电机 \265s"s, wide(u"\ufeffname: 鞐ꆱ늳", false)}) {
    EXPECT_NO_THROW(refuse_other_code_pages(word, "f")) << word;
  }
}

TEST(Lines, CharactersAndLineEndsMayStraddleBlocks) {
  const ScratchFolder folder;
  std::u16string text = u"\ufeff";
  for (int line = 0; line < 60'000; ++line) text += u"a\U0001F600\r\n";
  write_file(folder / "long.txt", wide(text, false));
  LineReader lines(folder / "long.txt");
  while (const auto line = lines.next()) ASSERT_EQ(*line, "a\U0001F600");
  EXPECT_EQ(lines.place().line, 60'000);
}

TEST(Lines, RefusesWhatIsNotText) {
  EXPECT_REFUSED(decode("first line\nsecond\0line"s, "f"), "f:2: holds a NUL");
  EXPECT_REFUSED(decode("PK\3\4....", "f"), "save the sheet as CSV");
  EXPECT_REFUSED(decode("\xff\xfe"
                        "a\0b"s,
                        "f"),
                 "cut short");
  EXPECT_REFUSED(decode("\xff\xfe\0\xd8"
                        "a\0"s,
                        "f"),
                 "not valid UTF-16");
}

TEST(Quantity, TimesAreExact) {
  for (const char* text :
       {"1.5ms", "1500us", "1500 µs", "1500μs", "1500 ΜS", " 1,5 MS ", "0.0015s", "1.5e-3 sec", "1,500,000ns",
        "1 500 usec", "1.500.000,0 ns", "1.5\u00a0milliseconds", "1.4999999999999999999999999999999ms"}) {
    EXPECT_EQ(parse_time(text), 1500us) << text;
  }
  EXPECT_EQ(parse_time("9007199254.740993s").count(), 9'007'199'254'740'993'000);
  EXPECT_EQ(parse_time("0.5h"), 30min);
  EXPECT_EQ(exact_text(1500us), "1500us");
  EXPECT_EQ(exact_text(120s), "120s");
}

TEST(Quantity, RefusesRatherThanGuesses) {
  EXPECT_REFUSED(parse_time("20"), "no unit");
  EXPECT_REFUSED(parse_time("20m"), "unknown unit 'm'");
  EXPECT_REFUSED(parse_time("1.2.3ms"), "unknown unit");
  EXPECT_REFUSED(parse_time("1,500ms"), "ambiguous");
  EXPECT_REFUSED(parse_time("1.500ms", DecimalMark::comma), "ambiguous");
  EXPECT_EQ(parse_time("1,500ms", DecimalMark::comma), 1500us);
  EXPECT_EQ(parse_time("0,500ms"), 500us);
  EXPECT_REFUSED(parse_time("9223372036854775808ns"), "too large");
  EXPECT_REFUSED(parse_time("1e99999999999999999999s"), "too large");
  EXPECT_REFUSED(parse_time("0.1ns"), "resolution");
  EXPECT_REFUSED(parse_whole("18446744073709551616"), "too large");
  EXPECT_REFUSED(parse_whole("1.5"), "not a whole number");
  EXPECT_REFUSED(parse_number("nan"), "not a number");
  EXPECT_REFUSED(parse_hertz("5mHz"), "ambiguous");
  EXPECT_REFUSED(parse_period_of_rate("0Hz"), "above zero");
}

TEST(Quantity, RatesAndNumbers) {
  EXPECT_EQ(parse_period_of_rate("40Hz"), 25ms);
  EXPECT_EQ(parse_period_of_rate("1.5 KHZ"), 666'666ns);
  EXPECT_EQ(parse_hertz("24 MHz"), 24'000'000U);
  EXPECT_EQ(parse_scaled("-4.267835499999999", 9), -4'267'835'500);
  EXPECT_EQ(parse_whole("18446744073709551615"), UINT64_MAX);
  EXPECT_EQ(parse_number("5 %"), 0.05);
}

TEST(Words, QuotedTextCannotDriveATerminal) { EXPECT_EQ(quote("a\x1b[2J\xff"), "'a\\u001b[2J\ufffd'"); }

CsvReader open_csv(std::string_view bytes) {
  return {LineReader(bytes, "t.csv"), [](const CsvReader::Row& row) { return row[0] == "a"; }, "wanted a"};
}

TEST(Csv, FindsHeaderAndDelimiterBelowTitles) {
  CsvReader csv = open_csv("\"Odd, title\n\n a ;\"b\nms\";;\n;;\n1,5; \"x;\"\"y\"\"\" \n\n2\n");
  EXPECT_THAT(csv.header(), ElementsAre("a", "b\nms"));
  EXPECT_EQ(csv.decimal_mark(), DecimalMark::comma);
  EXPECT_THAT(*csv.next(), ElementsAre("1,5", "x;\"y\""));
  EXPECT_EQ(csv.place().line, 6);
  EXPECT_THAT(*csv.next(), ElementsAre("2", ""));
  EXPECT_EQ(csv.place().line, 8);
  EXPECT_EQ(csv.next(), nullptr);
}

TEST(Csv, RefusesBrokenRows) {
  EXPECT_REFUSED(open_csv("b,c\n"), "no header row was found: wanted a");
  EXPECT_REFUSED(open_csv("a,b\n1,5,2\n").next(), "t.csv:2: the row has 3 cells, but the header has 2");
  EXPECT_REFUSED(open_csv("a,b\n1,\"2\n3,4\n").next(), "t.csv:2: a cell opens with a quote");
}

YamlMap open_yaml(std::string_view text) {
  return parse_yaml(text, "f.yaml").map({"period", "max_gap", "items"});
}

TEST(Yaml, ErrorsNameFileLineKeyAndCause) {
  EXPECT_REFUSED(open_yaml("items: []\nperoid: 1ms"),
                 "f.yaml:2: unknown key 'peroid'; did you mean 'period'?");
  EXPECT_REFUSED(open_yaml("period: 1ms\nPeriod: 2ms"),
                 "f.yaml:2: repeated key 'Period'; it is also on line 1");
  EXPECT_REFUSED(open_yaml("\nMax-Gap: 5").get("max_gap").time(), "f.yaml:2: Max-Gap: '5' has no unit");
  EXPECT_REFUSED(open_yaml("period:").get("period").time(), "period: has no value");
  EXPECT_REFUSED(open_yaml("items: []").get("period"), "'period' is missing");
  EXPECT_REFUSED(open_yaml("items: [a\nperiod: {"), "f.yaml:2: not valid YAML");
  EXPECT_REFUSED(open_yaml("items: []\n---\nperiod: 1ms"), "f.yaml:3: a second document");
  EXPECT_REFUSED(open_yaml("period: !include other.yaml"), "tag '!include'");
  EXPECT_REFUSED(open_yaml("# nothing"), "empty");
}

TEST(Yaml, OwnKeysWinOverMergedOnes) {
  const auto items =
      open_yaml("items:\n- &a {period: 1ms, max_gap: 2ms}\n- {<<: *a, PERIOD: 3ms}").list("items");
  const YamlMap second = items[1].map({"period", "max_gap"});
  EXPECT_EQ(second.get("period").time(), 3ms);
  EXPECT_EQ(second.get("max_gap").time(), 2ms);
}

TEST(Yaml, TakesTabsAndJsonEscapes) {
  const auto items = open_yaml("items:\n\t- period:\t1ms\n\t\tmax_gap: 2ms\n").list("items");
  EXPECT_EQ(items.at(0).map({"period", "max_gap"}).get("max_gap").time(), 2ms);
  EXPECT_EQ(open_yaml("{\n\t\"period\":\"\\ud83d\\ude00\\/\\\\ud83d\"}").get("period").text(),
            "\U0001F600/\\ud83d");
}

TEST(Yaml, TakesNoBreakSpacesAsIndentation) {
  const auto items =
      open_yaml("items:\n-\u00a0period:\u00a0a\u00a0b\n\u00a0\u00a0max_gap: 2ms").list("items");
  EXPECT_EQ(items.at(0).map({"period", "max_gap"}).get("period").text(), "a\u00a0b");
}

TEST(Yaml, ScalarsReadBackAsWritten) {
  for (const std::string text :
       {"plain", "null", " a: b # c ", "\"\\\n\t\x7f", "*x", "\u0085\u2028\ufeffé", "<<"}) {
    EXPECT_EQ(open_yaml("period: " + yaml_scalar(text)).get("period").text(), text);
  }
}

TEST(Yaml, LimitsNestingAndExpansion) {
  EXPECT_REFUSED(open_yaml("items: " + std::string(100'000, '[')), "deeper than the limit");
  EXPECT_REFUSED(open_yaml("items: &a [*a]"), "no finished anchor");
  std::string doubling = "items:\n- &a [x, x]\n";
  std::string deepening = doubling;
  for (int level = 0; level < 70; ++level) {
    doubling += "- &a [*a, *a]\n";
    deepening += "- &a [*a]\n";
  }
  EXPECT_REFUSED(open_yaml(doubling), "aliases expanded");
  EXPECT_REFUSED(open_yaml(deepening), "deeper than the limit");
}

}  // namespace
}  // namespace laxity::text
