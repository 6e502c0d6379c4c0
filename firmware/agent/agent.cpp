#include "agent/agent.hpp"

#include <memory>

#include "agent/jobs.hpp"
#include "agent/system.hpp"
#include "port/burn.hpp"
#include "port/context.hpp"
#include "port/uart.hpp"

// From the linker script.
extern "C" std::uint32_t bss_end[], ram_end[];

namespace laxity::agent {
namespace {

using namespace std::chrono_literals;
using Kind = wire::Reply::Kind;

bool external_clock = false;

std::span<std::uint32_t> spare_ram() { return {bss_end, ram_end}; }

// The host's message borrows the kernel's state and the stacks after it, which are not in use yet.
std::span<std::uint32_t> room_for_message() {
  constexpr std::size_t words = wire::max_scenario_bytes / 4 + wire::frame_header_words + 1;
  static_assert(4 * words <= sizeof system.kernel + 8192,
                "the linker script's least room for stacks is too small");
  return {reinterpret_cast<std::uint32_t*>(&system.kernel), words};
}

void reply(wire::Reply reply) {
  reply.external_clock = external_clock;
  system.trace.reply(reply);
}

// Whatever is no frame, such as a modem prober's AT commands, is passed over.
void await_frame(wire::FrameFinder& finder) {
  constexpr wire::ShortTicks poll = 500us;
  constexpr int polls_until_timeout = 100ms / poll;
  for (int silent = 0;;) {
    std::span bytes = port::receive();
    silent = bytes.empty() ? silent + 1 : 0;
    if (finder.next(bytes)) return;
    if (silent == polls_until_timeout) finder.forget();  // noise that looked like the start of a long frame
    port::pause(poll);
  }
}

void await_scenario() {
  wire::FrameFinder finder(room_for_message());
  for (;;) {
    await_frame(finder);
    if (finder.header().kind != wire::FrameKind::scenario) continue;
    system.trace.begin(finder.header().nonce);
    if (!wire::decode(finder.payload_bytes(), scenario)) {
      reply({.kind = Kind::malformed});
    } else if (const auto missing = bind_functions(scenario)) {
      reply({.kind = Kind::unknown_function, .detail = *missing});
    } else {
      return reply({.kind = Kind::accepted});
    }
  }
}

void run_idle(wire::ThreadId /*id*/) {
  for (; !system.kernel.over(); port::sleep()) {
    if (system.kernel.drained()) stop_kernel();
  }
  conclude({.kind = Kind::ended});
}

void create_threads() {
  const std::size_t words = spare_ram().size() / (scenario.actors.size + 1) / 2 * 2;
  for (std::uint8_t id = 0; id < scenario.actors.size; ++id) {
    port::create_thread(wire::ThreadId{id}, spare_ram().subspan((id + 1U) * words, words), run_jobs);
  }
  port::create_thread(wire::idle_thread, spare_ram().first(words), run_idle);
}

// Lets the host name a wire that is loose or swapped.
void walk_pins() {
  const auto hold = [](std::uint8_t code) {
    port::show(code);
    port::burn(20us);
  };
  for (int pin = 0; pin < 8; ++pin) hold(static_cast<std::uint8_t>(1U << pin));
  hold(wire::pins::all_high);
  hold(wire::pins::stopped);
}

}  // namespace

void conclude(wire::Reply last) {
  port::mask_interrupts();
  port::spin(100);  // lets the analyzer see the last thread's code
  port::show(wire::pins::stopped);
  reply(last);
  port::stop_timer();
  for (;;) port::sleep();
}

}  // namespace laxity::agent

namespace laxity::port {

void agent_main() {
  using namespace agent;
  external_clock = start_clocks();
  start_pins();
  start_timer();
  start_uart();
  system.trace.begin(0);
  if (!measure_burn_rate()) conclude({.kind = Kind::clock_stopped});
  reply({.kind = Kind::booted});

  await_scenario();
  std::construct_at(&system.kernel)->load(scenario);
  create_threads();
  walk_pins();
  set_counter(static_cast<std::uint32_t>((scenario.origin - wire::Ticks{200us}).time_since_epoch().count()));
  start_kernel();
}

void on_stack_overflow(wire::ThreadId id) {
  agent::conclude({.kind = agent::Kind::stack_overflow, .detail = static_cast<std::uint32_t>(id)});
}

void on_crash(std::uint32_t program_counter, std::uint32_t status, std::uint32_t address) {
  agent::conclude({.kind = agent::Kind::crashed,
                   .detail = program_counter,
                   .fault_status = status,
                   .fault_address = address});
}

}  // namespace laxity::port
