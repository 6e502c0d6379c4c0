// Small workbooks for tests and fuzzers.
#pragma once

#include <fmt/core.h>

#include "support/archive/testing.hpp"
#include "support/text/words.hpp"

namespace laxity::sheets {

struct ExampleSheet {
  std::string rows;
  std::string name = "Tasks";
  std::string state = "visible";
  std::string merged;
};

// Each member is the XML inside the part's root.
struct ExampleBook {
  std::vector<ExampleSheet> sheets;
  std::string strings;
  std::string styles;
  std::string settings;

  archive::Members parts() const {
    const auto link = [](std::string_view id, std::string_view type, std::string_view target) {
      return fmt::format("<Relationship Id='{}' Type='x/{}' Target='{}'/>", id, type, target);
    };
    archive::Members all;
    std::string listed;
    std::string links = link("s", "sharedStrings", "words.xml") + link("f", "styles", "/xl/styles.xml");
    for (const ExampleSheet& sheet : sheets) {
      const std::string id = std::to_string(all.size());
      listed += fmt::format("<sheet name='{}' state='{}' r:id='{}'/>", sheet.name, sheet.state, id);
      links += link(id, "worksheet", id + ".xml");
      all.emplace_back("xl/" + id + ".xml", "<worksheet><sheetData>" + sheet.rows + "</sheetData>" +
                                                sheet.merged + "</worksheet>");
    }
    all.emplace_back("_rels/.rels", "<r>" + link("w", "officeDocument", "xl/workbook.xml") + "</r>");
    all.emplace_back("xl/_rels/workbook.xml.rels", "<r>" + links + "</r>");
    all.emplace_back("xl/workbook.xml",
                     "<workbook><sheets>" + listed + "</sheets>" + settings + "</workbook>");
    all.emplace_back("xl/words.xml", "<sst>" + strings + "</sst>");
    all.emplace_back("xl/styles.xml", "<styleSheet>" + styles + "</styleSheet>");
    return all;
  }
  std::string bytes() const { return archive::packed(parts()); }
};

// Rows parted by `;` and cells by `,`. A cell is a number, `_` for none, XML, or else an inline string.
inline std::string example_rows(std::string_view table) {
  std::string xml;
  for (const std::string_view row : text::pieces(table, ";")) {
    xml += "<row>";
    for (const std::string_view cell : text::pieces(row, ",")) {
      if (cell.starts_with('<')) {
        xml += cell;
      } else if (cell.find_first_not_of("0123456789.-E") == std::string_view::npos) {
        xml += fmt::format("<c><v>{}</v></c>", cell);
      } else {
        xml += cell == "_" ? "<c/>" : fmt::format("<c t='inlineStr'><is><t>{}</t></is></c>", cell);
      }
    }
    xml += "</row>";
  }
  return xml;
}

}  // namespace laxity::sheets
