// The parts of report.html.
#pragma once

#include "outputs/report/html.hpp"
#include "outputs/report/renderers.hpp"

namespace laxity::report {

// The longest response as a bar, against marks for the bound and the deadline.
Html response_gauge(const TaskSummary& task);
Html gauge_key();
// With the percentiles.
Html response_histogram(const TaskSummary& task, const ActorResult& result);

// Where the job's response time went, beside the terms of its task's bound.
Html breakdown_table(const Report& report, const JobStory& story);

// The sections on the analysis, its assumptions, the uncertainty and the provenance.
Html assessment(const Report& report);

// The windows as JSON for assets/gantt.js. Their beginnings are cut off as far as the limit requires.
std::string gantt_data(const Report& report, std::size_t limit_bytes);

}  // namespace laxity::report
