// The formats behind outputs.hpp, each as text.
#pragma once

#include <string>
#include <vector>

#include "outputs/report/summary.hpp"

namespace laxity::report {

constexpr int json_format = 1;

// A run whose bench failed early has a plan, and neither bounds nor results.
inline const analysis::ActorBounds& bounds_of(const Report& report, ActorId actor) {
  static const analysis::ActorBounds none;
  return index(actor) < report.analysis.actors.size() ? report.analysis.actors[index(actor)] : none;
}

inline const ActorResult& result_of(const Report& report, ActorId actor) {
  static const ActorResult none{.verdict = Verdict::inconclusive, .gap = Gap::no_finished_job};
  return index(actor) < report.actors.size() ? report.actors[index(actor)] : none;
}

std::string to_json(const Report& report, const Summary& summary);
std::string to_html(const Report& report, const Summary& summary);
std::string to_perfetto(const Report& report);
// The index of a suite, whose links start from `folder`.
std::string to_html(const std::vector<Summary>& runs, const std::filesystem::path& folder);
std::string to_junit(const std::vector<Summary>& runs);
std::string to_markdown(const Summary& run);
std::string to_markdown(const std::vector<Summary>& runs);

}  // namespace laxity::report
