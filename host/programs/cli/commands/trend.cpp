#include <fmt/core.h>

#include "outputs/trend/digest.hpp"
#include "programs/cli/command.hpp"
#include "run/engine/manifest.hpp"
#include "support/base/files.hpp"

namespace laxity::cli {
namespace {

// Only a page that this command wrote is replaced.
void check_replaceable(const std::filesystem::path& page) {
  constexpr std::size_t size_limit = std::size_t{1} << 30;
  if (std::error_code absent; !std::filesystem::exists(page, absent)) return;
  if (!trend::is_nightly_page(read_file(page, size_limit))) {
    throw InputError(Place{page.string()}, "exists and is not a nightly index; move it away first");
  }
}

ExitCode write_index(const Arguments& arguments) {
  constexpr std::uint64_t usual_nights = 14;
  const std::uint64_t most = arguments.whole_number("--nights").value_or(usual_nights);
  if (most == 0) throw InputError("--nights: must be at least 1");
  const std::filesystem::path folder = *arguments.text("DIR");
  const std::filesystem::path page = folder / "index.html";
  const std::vector<trend::Night> nights = trend::read_nights(folder, most, engine::runs_of_suite);
  check_replaceable(page);
  const trend::Digest digest = trend::digest(nights);
  write_file(page, to_html(digest, folder));
  fmt::print("{}Wrote {}\n", to_terminal(digest), page.string());
  return ExitCode::pass;
}

const Registration trend_command{{
    .name = "trend",
    .summary = "Write the nightly index: new failures, fixes, margins by night and board health",
    .example = "laxity trend nightly --nights 30",
    .parameters = {{"DIR", "", "Holds a folder of runs for each night, named so that they sort by date",
                    true},
                   {"--nights", "N", "How many of the last nights to cover (default: 14)"}},
    .run = write_index,
}};

}  // namespace
}  // namespace laxity::cli
