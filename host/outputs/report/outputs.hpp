#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "outputs/report/result_names.hpp"

namespace laxity::report {

// Streams jobs.csv. The plan must outlive it.
std::unique_ptr<JobSink> create_jobs_csv(const std::filesystem::path& path, const plan::Plan& plan);

// report.json, report.html, junit.xml, summary.md and perfetto.json, each atomically.
void write_reports(const Report& report, const std::filesystem::path& folder);

// The text of report.json.
std::string to_json(const Report& report);

// index.html, junit.xml and summary.md in `folder`, from the report.json of each run folder.
void write_suite(const std::vector<std::filesystem::path>& run_folders, const std::filesystem::path& folder);

ExitCode exit_code(Verdict verdict);

}  // namespace laxity::report
