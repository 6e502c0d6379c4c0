#include "run/engine/suite.hpp"

#include "bench/target/session.hpp"
#include "run/engine/folder.hpp"

namespace laxity::engine {

std::vector<std::filesystem::path> run_suite(const std::vector<plan::Plan>& plans,
                                             const bench::Fixture& fixture,
                                             const std::filesystem::path& folder, const RunOptions& options,
                                             const SuiteListener& listener) {
  std::vector<std::string> names;
  for (const plan::Plan& plan : plans) {
    scenario::check_fits(plan);
    names.push_back(plan.name);
  }
  SuiteFolder suite(folder, names, options.inputs);
  std::vector<std::filesystem::path> runs;
  unless_refused(suite, [&] {
    for (const plan::Plan& plan : plans) {
      runs.push_back(suite.run_folder(runs.size()));
      suite.clear(runs.back(),
                  begin_manifest(Manifest::Kind::run, plan.name, run_files(!fixture.firmware.empty())),
                  safeguards_for(plan, fixture, options));
    }
  });
  for (std::size_t position = 0; position < plans.size() && !(options.stop && *options.stop); ++position) {
    listener.starting(position);
    try {
      listener.finished(run(plans[position], fixture, runs[position], options), runs[position]);
    } catch (const InputError& error) {
      listener.refused(error);
    }
  }
  suite.finish(runs);
  return runs;
}

}  // namespace laxity::engine
