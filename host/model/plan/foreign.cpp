// These files are only named, never read, so a look at their start is enough. It also copes with what a
// parser would not: rt-app's JSON has comments and trailing commas, and Cheddar's XML may have a DOCTYPE.
#include "model/plan/foreign.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text/lines.hpp"
#include "support/text/words.hpp"

namespace laxity::plan {
namespace {

// In lower case, without white space and lines of comment.
std::string gist_of(std::string_view bytes) {
  constexpr std::size_t enough = 64 << 10;
  std::string gist;
  try {
    text::LineReader lines(bytes, "");
    for (auto line = lines.next(); line && gist.size() < enough; line = lines.next()) {
      const std::string_view bare = text::trim(*line);
      if ((bare.starts_with("--") && !bare.starts_with("-->")) || bare.starts_with("//") ||
          bare.starts_with('#'))
        continue;
      for (const char letter : bare.substr(0, enough)) {
        if (letter != ' ' && letter != '\t')
          gist += letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter | 0x20) : letter;
      }
    }
  } catch (const InputError&) {
    gist.clear();
  }
  while (gist.starts_with("/*") && gist.find("*/") != std::string::npos) gist.erase(0, gist.find("*/") + 2);
  return gist;
}

}  // namespace

std::optional<std::string_view> foreign_format(std::string_view bytes) {
  const std::string gist = gist_of(bytes);
  const auto has = [&](std::string_view marks) {
    return std::ranges::any_of(text::pieces(marks, " "),
                               [&](std::string_view mark) { return gist.find(mark) != std::string::npos; });
  };
  if (gist.starts_with('<')) {
    if (has("<simulation") && has("<sched <processors <tasks cycles_per_ms")) return "a SimSo file";
    if (has("<cheddar <!doctypecheddar")) return "a Cheddar file";
    if (has("<mast_model :mast_model <mast_mdl: <mast2:")) return "a MAST model";
  }
  if (gist.starts_with('{') && !has(R"("scheduler":)")) {
    const bool threads =
        has(R"("tasks":{)") && has(R"("run "loop": "sleep "timer "phases": "exec": "instance": "dl-)");
    if (threads || (has(R"("global":{)") && has(R"("default_policy": "calibration": "log_basename":)")))
      return "an rt-app file";
  }
  constexpr std::string_view mast_objects =
      "model processing_resource scheduler scheduling_server shared_resource operation transaction";
  if (text::is_among(gist.substr(0, gist.find('(')), mast_objects) && has("type=> model_name=> model_date=>"))
    return "a MAST model";
  if (has("fromsimso.configurationimport")) return "a SimSo script";
  return std::nullopt;
}

void refuse_foreign_format(std::string_view bytes, const std::string& file_name) {
  auto format = foreign_format(bytes);
  if (!format && gist_of(bytes).starts_with("<?xml")) format = "XML";
  if (!format) return;
  throw InputError(
      Place{file_name},
      fmt::format("is {}, which Laxity does not read; list its tasks in a table with the columns Task, "
                  "Period and WCET, or start a plan with `laxity init`",
                  *format));
}

}  // namespace laxity::plan
