// The classic tests, which look at utilisations only.
#pragma once

#include "model/analysis/study.hpp"

namespace laxity::analysis {

// As declared: the tasks outside servers that are there at time 0, the servers and the interrupts.
double declared_utilization(const Model& model);
double liu_layland_bound(std::size_t tasks);

// Adds them after the full analysis. The simplest test that gives the same verdict becomes the deciding one.
void add_utilization_tests(Study& study);

}  // namespace laxity::analysis
