// What makes two findings of different runs the same finding.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/result/report.hpp"
#include "outputs/report/json_writer.hpp"

namespace laxity::repro {

struct Symptom {
  events::Finding::Kind kind = events::Finding::Kind::deadline_miss;
  std::optional<std::string> task;  // by name, because ids change as a plan is cut down
  std::string cause;
  friend bool operator==(const Symptom&, const Symptom&) = default;
};

// Each once, gravest first: defects of the kernel, other failures, expected failures, lost
// evidence, the rest. Equally grave ones are in order of time.
std::vector<Symptom> symptoms_of(const result::Report& report);

// The first finding that shows it and fails the run, or else the first that shows it; or null.
const result::ReportedFinding* find(const result::Report& report, const Symptom& symptom);

// Such as "deadline_miss of control (overrun)".
std::string to_text(const Symptom& symptom);
// Adds "kind", "task" and "cause" to an open object.
void write_members(report::JsonWriter& json, const Symptom& symptom);

}  // namespace laxity::repro
