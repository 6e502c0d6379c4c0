// The readers of a plan's parts, in the order in which they run: each may rely on those before it.
#pragma once

#include "model/plan/fields.hpp"

namespace laxity::plan {

void read_servers(const YamlMap& top, Draft& draft);
void read_tasks(const YamlMap& top, Draft& draft);
void read_streams(const YamlMap& top, Draft& draft);
void read_interrupts(const YamlMap& top, Draft& draft);
void read_slot_table(const YamlMap& top, Draft& draft);
void read_changes(const YamlMap& top, Draft& draft);
void read_injections(const YamlMap& top, Draft& draft);
void read_expectation(const YamlMap& top, Draft& draft);

}  // namespace laxity::plan
