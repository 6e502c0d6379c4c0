#include <fmt/core.h>

#include "outputs/report/escape.hpp"
#include "programs/cli/command.hpp"
#include "run/engine/earlier_results.hpp"
#include "support/base/files.hpp"

namespace laxity::cli {
namespace {

ExitCode clean(const Arguments& arguments) {
  const std::filesystem::path folder = *arguments.text("DIR");
  if (!engine::read_manifest(folder))
    throw InputError(Place{folder.string()},
                     "is not a folder of results: it has no manifest.json of Laxity's");
  engine::remove_results(folder);
  if (is_there(folder))
    fmt::print("Kept in {}: what was added or changed since Laxity wrote there\n",
               report::printable(folder.string()));
  return ExitCode::pass;
}

const Registration clean_command(
    {"clean",
     "Remove a run, a suite or a hunt, except files that were added or changed since",
     "laxity clean laxity-runs/rosace.1",
     {{"DIR", "", "A folder of results", true}},
     clean});

}  // namespace
}  // namespace laxity::cli
