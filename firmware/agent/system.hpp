// Joins the kernel to the machine: every way into an episode, and what the kernel asks of the port.
#pragma once

#include "kernel/kernel.hpp"
#include "trace/writer.hpp"

namespace laxity::agent {

struct System {
  trace::Writer trace;
  kernel::Kernel kernel;
};
extern System system;
extern wire::Scenario scenario;

// Leaves the main thread for good.
[[noreturn]] void start_kernel();

// For threads.
void finish_job();
void lock(wire::LockId id);
void unlock(wire::LockId id);
void mark(std::uint16_t value);
void stop_kernel();

}  // namespace laxity::agent
