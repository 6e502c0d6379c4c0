#include "engine/suite.hpp"

#include "engine/folder.hpp"
#include "report/outputs.hpp"
#include "target/session.hpp"

namespace laxity::engine {

std::vector<std::filesystem::path> run_suite(const std::vector<plan::Plan>& plans,
                                             const bench::Fixture& fixture,
                                             const std::filesystem::path& folder, const RunOptions& options,
                                             const SuiteListener& listener) {
  std::vector<std::string> names;
  for (const plan::Plan& plan : plans) {
    target::check_fits(plan);
    names.push_back(plan.name);
  }
  Folder index(folder, begin_suite(folder_names(names)));
  std::vector<std::filesystem::path> runs;
  // All at once, so that a suite that is cut short leaves no pass of an earlier one.
  for (const std::string& name : index.manifest().runs) {
    runs.push_back(folder / name);
    clear_for_run(runs.back());
  }
  for (std::size_t position = 0; position < plans.size() && !(options.stop && *options.stop); ++position) {
    listener.starting(position);
    try {
      listener.finished(run(plans[position], fixture, runs[position], options), runs[position]);
    } catch (const InputError& error) {
      listener.refused(error);
    }
  }
  report::write_suite(runs, folder);
  index.finish();
  return runs;
}

}  // namespace laxity::engine
