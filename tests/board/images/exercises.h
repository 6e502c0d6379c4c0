// What a test and exercises.c share, at the start of the RAM.
#pragma once

#include <stdint.h>

enum Exercise {
  replay_stores,  // arguments: address and value, until address 0; each is read back as a result
  time_sequences,
  burn_under_ticks,  // arguments: turns, and SysTick's period
  churn,             // argument: SysTick's period, or 0
  nest_interrupts,
  commit_fault,  // argument: a Misdeed
  sleep_over_wrap,
  run_unprivileged,
  loop_pin_back,
  lose_reservation,
  rewrite_code,
  request_reset,
};

enum Misdeed {
  load_from_nowhere,
  undefined_code,
  leave_thumb,
  float_while_off,
  divide_by_zero,
  run_registers,
  run_nowhere,
  lose_stack,
  return_badly,
  return_from_thread,
  fault_twice
};

struct Exchange {
  uint32_t exercise;
  uint32_t arguments[31];
  uint32_t done;
  uint32_t result_count;
  uint32_t results[30];
};

#define EXCHANGE_ADDRESS 0x20000000
