#include "outputs/report/outputs.hpp"

#include "outputs/report/renderers.hpp"
#include "support/base/files.hpp"

namespace laxity::report {

void write_reports(const Report& report, const std::filesystem::path& folder) {
  const Summary summary = summarize(report);
  write_file(folder / "junit.xml", to_junit({summary}));
  write_file(folder / "summary.md", to_markdown(summary));
  write_file(folder / "report.html", to_html(report, summary));
  write_file(folder / "perfetto.json", to_perfetto(report));
  // Last, so that a folder that has it has them all.
  write_file(folder / "report.json", to_json(report, summary));
}

std::string to_json(const Report& report) { return to_json(report, summarize(report)); }

void write_suite(const std::vector<std::filesystem::path>& run_folders, const std::filesystem::path& folder) {
  std::vector<Summary> runs;
  for (const std::filesystem::path& run : run_folders) runs.push_back(read_summary_or_inconclusive(run));
  write_file(folder / "index.html", to_html(runs, folder));
  write_file(folder / "junit.xml", to_junit(runs));
  write_file(folder / "summary.md", to_markdown(runs));
}

ExitCode exit_code(Verdict verdict) {
  constexpr ExitCode codes[] = {ExitCode::pass, ExitCode::fail, ExitCode::inconclusive};
  return codes[index(verdict)];
}

}  // namespace laxity::report
