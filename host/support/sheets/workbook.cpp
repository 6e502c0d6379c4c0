#include "support/sheets/workbook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "support/archive/zip_reader.hpp"
#include "support/sheets/worksheet.hpp"
#include "support/text/words.hpp"

namespace laxity::sheets {
namespace {

constexpr std::string_view zip_signature = "PK\3\4";
constexpr std::string_view old_office_signature = "\xd0\xcf\x11\xe0";
constexpr std::size_t max_sheets = 256;
constexpr std::size_t max_styles = 100'000;
constexpr std::size_t max_format_bytes = 1024;

[[noreturn]] void refuse_workbook(const std::string& file_name, std::string_view kind) {
  throw InputError(Place{file_name},
                   fmt::format("is {}, which Laxity does not read; save it as .xlsx or CSV", kind));
}

class WorkbookReader {
 public:
  WorkbookReader(std::string_view bytes, const std::string& file_name)
      : file_(file_name), file_bytes_(bytes.size()), zip_(bytes, file_name) {}

  std::vector<Sheet> read(const RateHeader& rate) {
    const std::string main = main_part();
    const std::vector<Link> links = links_of(main);
    const std::vector<std::pair<Sheet, std::string>> listed = list_sheets(main);
    if (const Link* link = first_of(links, "/sharedStrings")) read_strings(link->part);
    if (const Link* link = first_of(links, "/styles")) read_styles(link->part);
    std::vector<Sheet> found;
    for (auto [sheet, id] : listed) {
      const auto link = std::ranges::find(links, id, &Link::id);
      if (link == links.end())
        fail(fmt::format("is damaged: its sheet {} is missing", text::quote(sheet.name)));
      if (link->type.ends_with("/worksheet") && read_worksheet(unpack(link->part), book_, rate, sheet))
        found.push_back(std::move(sheet));
    }
    return found;
  }

 private:
  struct Link {
    std::string id;
    std::string type;
    std::string part;
  };

  [[noreturn]] void fail(const std::string& cause) const { throw InputError(Place{file_}, cause); }
  void check_count(std::size_t count, std::size_t limit, std::string_view what) const {
    if (count > limit) fail(fmt::format("has more {} than the limit of {}", what, limit));
  }

  static const Link* first_of(const std::vector<Link>& links, std::string_view type) {
    const auto found =
        std::ranges::find_if(links, [&](const Link& link) { return link.type.ends_with(type); });
    return found == links.end() ? nullptr : &*found;
  }

  // Names of parts are compared without case, and some writers part them with backslashes.
  std::optional<archive::ZipReader::Member> find(const std::string& part) {
    const auto plain = [](std::string name) {
      std::ranges::replace(name, '\\', '/');
      return text::fold(name);
    };
    if (auto member = zip_.find(part)) return member;
    if (plain_names_.empty()) {
      for (std::uint64_t at = 0; at < zip_.member_count(); ++at)
        plain_names_[plain(zip_.name(at))] = zip_.name(at);
    }
    const auto found = plain_names_.find(plain(part));
    return found == plain_names_.end() ? std::nullopt : zip_.find(found->second);
  }

  std::string unpack(const std::string& part) {
    const auto member = find(part);
    if (!member || member->packed_size > file_bytes_)
      fail(fmt::format("is damaged: its part {} is missing", text::quote(part)));
    if (member->size > max_unpacked_bytes - unpacked_)
      fail(fmt::format("unpacks to more than the limit of {} bytes", max_unpacked_bytes));
    unpacked_ += member->size;
    return zip_.read_whole(*member);
  }

  void read_part(const std::string& part, const XmlListener& listener) {
    read_xml(unpack(part), {fmt::format("{}: part {}", file_, text::quote(part))}, listener);
  }

  // The parts that a part refers to. The empty name stands for the whole file.
  std::vector<Link> links_of(const std::filesystem::path& part) {
    constexpr std::size_t max_links = 16 * max_sheets;
    constexpr std::size_t longest_name = 1024;
    std::vector<Link> links;
    const auto opened = [&](const XmlElement& element) {
      if (element.name() != "Relationship") return;
      const std::filesystem::path target =
          part.parent_path() / element.attribute("Target").substr(0, longest_name);
      links.push_back({std::string(element.attribute("Id")), std::string(element.attribute("Type")),
                       target.lexically_normal().relative_path()});
      check_count(links.size(), max_links, "parts");
    };
    read_part(part.parent_path() / "_rels" / (part.filename().string() + ".rels"), {opened});
    return links;
  }

  std::string main_part() {
    if (find("mimetype") && find("content.xml")) refuse_workbook(file_, "an OpenDocument file (.ods)");
    if (find("xl/workbook.bin")) refuse_workbook(file_, "a binary Excel workbook (.xlsb)");
    if (find("Index/Document.iwa")) refuse_workbook(file_, "a Numbers document");
    const std::vector<Link> links = find("_rels/.rels") ? links_of("") : std::vector<Link>{};
    const Link* const main = first_of(links, "/officeDocument");
    if (!main || main->part.starts_with("word/") || main->part.starts_with("ppt/"))
      fail("is a ZIP archive, but not an .xlsx workbook");
    return main->part;
  }

  // Each with the id of its link.
  std::vector<std::pair<Sheet, std::string>> list_sheets(const std::string& part) {
    std::vector<std::pair<Sheet, std::string>> listed;
    read_part(part, {[&](const XmlElement& element) {
                if (element.name() == "calcPr") book_.uncalculated = element.flag("fullCalcOnLoad");
                if (element.name() != "sheet" || element.parent() != "sheets") return;
                listed.emplace_back(
                    Sheet{.file = file_,
                          .name = std::string(element.attribute("name")),
                          .in_workbook = true,
                          .hidden = text::is_among(element.attribute("state"), "hidden veryHidden")},
                    element.attribute("id"));
                check_count(listed.size(), max_sheets, "sheets");
              }});
    return listed;
  }

  void read_strings(const std::string& part) {
    StringReader string;
    read_part(part, {[&](const XmlElement& element) { string.opened(element); },
                     [&](std::string_view name, const std::string& text) {
                       string.closed(name, text);
                       if (name == "si") book_.strings.push_back(string.take());
                       check_count(book_.strings.size(), max_workbook_cells, "strings");
                       return true;
                     }});
  }

  void read_styles(const std::string& part) {
    std::map<std::size_t, NumberFormat> own;
    std::vector<std::size_t> ids;
    read_part(part, {[&](const XmlElement& element) {
                const std::size_t id = read_index(element.attribute("numFmtId")).value_or(0);
                if (element.name() == "numFmt" && element.parent() == "numFmts") {
                  check_count(element.attribute("formatCode").size(), max_format_bytes,
                              "bytes in a number format");
                  own[id] = NumberFormat(element.attribute("formatCode"));
                }
                if (element.name() == "xf" && element.parent() == "cellXfs") ids.push_back(id);
                check_count(own.size() + ids.size(), max_styles, "styles");
              }});
    for (const std::size_t id : ids)
      book_.formats.push_back(own.contains(id) ? own[id] : NumberFormat::built_in(id));
  }

  const std::string& file_;
  std::size_t file_bytes_;
  archive::ZipReader zip_;
  std::map<std::string, std::string> plain_names_;
  std::uint64_t unpacked_ = 0;
  Book book_;
};

}  // namespace

bool looks_like_workbook(std::string_view bytes) {
  return bytes.starts_with(zip_signature) || bytes.starts_with(old_office_signature);
}

std::vector<Sheet> read_workbook(std::string_view bytes, const std::string& file_name,
                                 const RateHeader& rate) {
  if (bytes.starts_with(old_office_signature))
    refuse_workbook(file_name, "an old Excel workbook (.xls) or one with a password");
  return WorkbookReader(bytes, file_name).read(rate);
}

}  // namespace laxity::sheets
