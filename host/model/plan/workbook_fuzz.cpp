#include "model/plan/fuzzing.hpp"
#include "support/sheets/testing.hpp"

// Checksums would stop nearly every mutation of an archive. So other input is packed here, in parts that NULs
// end: rows as a test writes them, a number format, merged cells, shared strings, and the workbook's
// settings.
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace laxity;
  std::string bytes(data, size);
  if (!bytes.starts_with("PK")) {
    std::vector<std::string> parts(1);
    for (const char byte : bytes) {
      if (byte == '\0') {
        parts.emplace_back();
      } else {
        parts.back() += byte;
      }
    }
    parts.resize(5);
    const sheets::ExampleBook book{
        {{.rows = sheets::example_rows("Task,T,C,Priority;a,5,1,<c t='s'><v>0</v></c>;" + parts[0]),
          .merged = parts[2].empty() ? "" : "<mergeCell ref='" + parts[2] + "'/>"}},
        "<si><t>2</t></si>" + parts[3],
        "<numFmts><numFmt numFmtId='0' formatCode='" + parts[1] + "'/></numFmts><cellXfs><xf/></cellXfs>",
        parts[4]};
    bytes = archive::packed(book.parts(), ZIP_CM_STORE);
  }
  plan::check_any_input(bytes, "fuzz.xlsx", {.scheduler = "fp", .unit = "ms"});
  return 0;
}
