#pragma once

#include <string_view>

#include "model/analysis/overheads.hpp"

namespace laxity::report {

struct OverheadTerm {
  std::string_view key;
  Duration analysis::Overheads::*cost;
  std::string_view meaning;
};

inline constexpr OverheadTerm overhead_terms[] = {
    {"release", &analysis::Overheads::release, "releasing one job, of any priority"},
    {"moving", &analysis::Overheads::irregular_release,
     "the part of a release that a strictly periodic task is spared"},
    {"serving", &analysis::Overheads::server_upkeep,
     "the part of a release or finish that a task beside a TB* is spared"},
    {"context_switch", &analysis::Overheads::context_switch, "changing the running job"},
    {"start", &analysis::Overheads::start, "starting a job"},
    {"step", &analysis::Overheads::step, "each step of a job's body"},
    {"finish", &analysis::Overheads::finish, "from a job's finish to the next job's first instruction"},
    {"section", &analysis::Overheads::section, "a lock and its unlock, when nobody waits"},
    {"contention", &analysis::Overheads::contention, "added for a section that waits, or defers a job"},
    {"timer_event", &analysis::Overheads::timer_event, "a refill, the end of a budget, or a slot's start"},
    {"overshoot", &analysis::Overheads::overshoot, "how far a budget or a quantum may run over"},
    {"planning", &analysis::Overheads::planning, "working out a deadline, the slack or elastic periods"},
    {"masked", &analysis::Overheads::masked, "the longest stretch with interrupts masked"},
    {"frame", &analysis::Overheads::frame, "sealing and sending one trace frame"},
    {"sliver", &analysis::Overheads::entry_and_exit, "kernel time that the pins credit to the running job"},
};

}  // namespace laxity::report
