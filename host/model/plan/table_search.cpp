#include "model/plan/table_search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "model/plan/table_header.hpp"
#include "support/sheets/markdown.hpp"
#include "support/sheets/workbook.hpp"
#include "support/text/words.hpp"
#include "support/text/yaml.hpp"

namespace laxity::plan {
namespace {

using sheets::Sheet;

constexpr std::string_view needed_columns =
    "a task table needs columns for the period (Period or T) and the execution time (WCET or C)";

bool is_task_table(const Sheet& sheet) { return rate_header(sheet.header.texts()) == sheets::Fit::whole; }

std::string title_of(const Sheet& table) {
  if (table.in_workbook)
    return fmt::format("the {}sheet {}", table.hidden ? "hidden " : "", text::quote(table.name));
  return fmt::format("the table on line {}{}", table.header.line,
                     table.name.empty() ? "" : " under " + text::quote(table.name));
}

std::string titles_of(const std::vector<Sheet>& tables) {
  std::string titles;
  for (const Sheet& table : tables) titles += (titles.empty() ? "" : ", ") + title_of(table);
  return titles;
}

// Unless that would leave none. Gives the others.
template <typename Test>
std::vector<Sheet> keep_only(std::vector<Sheet>& tables, Test test) {
  if (std::ranges::none_of(tables, test)) return {};
  const auto others = std::stable_partition(tables.begin(), tables.end(), test);
  std::vector<Sheet> dropped(std::make_move_iterator(others), std::make_move_iterator(tables.end()));
  tables.erase(others, tables.end());
  return dropped;
}

}  // namespace

bool ends_in(const std::string& file_name, std::string_view extensions) {
  return text::is_among(text::fold(std::filesystem::path(file_name).extension().string()), extensions);
}

bool is_yaml_plan(std::string_view bytes) {
  try {
    const text::YamlValue root = text::parse_yaml(bytes, "");
    const auto lists = [&](std::string_view key) { return root.peek(key) && root.peek(key)->is_list(); };
    return lists("tasks") || lists("aperiodic");
  } catch (const InputError&) {
    return false;
  }
}

bool is_meant_as_task_table(const Sheet& sheet) {
  std::vector<std::string> meant;
  for (const sheets::Cell& cell : sheet.header.cells) {
    if (const Meaning* const meaning = read_header(cell.text).meaning) meant.emplace_back(meaning->key);
  }
  return rate_header(meant) == sheets::Fit::whole;
}

std::optional<std::vector<Sheet>> find_tables(std::string_view bytes, const std::string& file_name) {
  if (sheets::looks_like_workbook(bytes)) return sheets::read_workbook(bytes, file_name, rate_header);
  if (ends_in(file_name, yaml_extensions)) return std::nullopt;
  const auto read_csv = [&] {
    return std::vector{sheets::read_csv(bytes, file_name, rate_header, needed_columns)};
  };
  if (ends_in(file_name, csv_extensions)) return read_csv();
  // Any other name may be on any kind of text.
  if (is_yaml_plan(bytes)) return std::nullopt;
  if (std::vector<Sheet> tables = sheets::read_markdown(bytes, file_name, rate_header); !tables.empty())
    return tables;
  const bool markdown = ends_in(file_name, markdown_extensions);
  const bool fenced = markdown && (bytes.find("```") != std::string_view::npos ||
                                   bytes.find("~~~") != std::string_view::npos);
  if (!fenced && sheets::has_csv_header(bytes, rate_header)) return read_csv();
  if (ends_in(file_name, workbook_extensions))
    throw InputError(Place{file_name},
                     "is neither an .xlsx workbook nor a table of text; save it as .xlsx or CSV");
  return markdown ? std::optional(std::vector<Sheet>{}) : std::nullopt;
}

Sheet choose_table(std::vector<Sheet> tables, const std::string& file_name,
                   const std::optional<std::string>& wanted, const Remarks& remarks) {
  const Place place{file_name};
  if (tables.empty()) {
    throw InputError(place, fmt::format("has no task table{}: {}",
                                        ends_in(file_name, markdown_extensions)
                                            ? " with | between its cells, outside code fences"
                                            : "",
                                        needed_columns));
  }
  // A folder's CSV files have nothing to choose.
  if (wanted && !ends_in(file_name, csv_extensions)) {
    const auto is_wanted = [&](const Sheet& table) {
      return text::fold(table.name) == text::fold(*wanted) ||
             (!table.in_workbook && std::to_string(table.header.line) == *wanted);
    };
    if (std::ranges::none_of(tables, is_wanted))
      throw InputError(place, fmt::format("--sheet: there is no task table {}, only {}", text::quote(*wanted),
                                          titles_of(tables)));
    keep_only(tables, is_wanted);
  }
  std::vector<Sheet> others = keep_only(tables, is_task_table);
  if (!is_task_table(tables.front())) return std::move(tables.front());  // whose columns say what is missing
  std::ranges::move(keep_only(tables, [](const Sheet& table) { return !table.hidden; }),
                    std::back_inserter(others));
  if (tables.size() > 1) {
    throw InputError(place,
                     fmt::format("has several task tables: {}; choose one with --sheet and its {}",
                                 titles_of(tables), tables.front().in_workbook ? "name" : "heading or line"));
  }
  if (tables.front().in_workbook || !others.empty())
    remarks.note(place, fmt::format("read {}{}", title_of(tables.front()),
                                    others.empty() ? "" : ", and not " + titles_of(others)));
  return std::move(tables.front());
}

}  // namespace laxity::plan
