// Every tolerance that bears on a verdict. docs/tolerances.md lists them for users, and a test holds the two
// together. None may be widened to get a pass: find the cause.
#pragma once

#include "model/tolerances/share.hpp"

namespace laxity::tolerance {

using namespace std::chrono_literals;

// Pins against the trace.

// Past this, one of the two clocks is no crystal, or is not set to the rate that it claims.
inline constexpr Share crystal_drift = 500_ppm;
// A crystal's rate moves with temperature, though by less than this in one baseline.
inline constexpr Share crystal_wander = 2_ppm;
// Long enough to average out the sampling, and short enough to follow the wander.
inline constexpr Duration drift_baseline = 10s;
// The fit leaves this much of each small error uncorrected, which averages out the sampling.
inline constexpr Share clock_fit_smoothing = 87.5_percent;
// The way from the pins' store to the timer's reading varies, as with a cold flash cache.
inline constexpr Duration timestamp_jitter = 300ns;
// One sample at the edge, and one between the clock fit and the evidence.
inline constexpr int sampling_error_samples = 2;
// Both ends of a response are rounded to the target's timer.
inline constexpr int rounding_error_ticks = 2;
// Clocks that disagree this early were set wrongly. Later on, samples were lost.
inline constexpr Duration clock_setup_time = 1ms;
// The kernel changes the pins at least once a second, and a handler may take another.
inline constexpr Duration longest_pin_silence = 2500ms;
// The host times the run by its own clock, and the target may be on its RC oscillator.
inline constexpr Share run_length_excess = 2_percent;

// Laxity's kernel in a run. No measurement sets these, so no defect can raise them. They are about three
// times what the kernel needs on the model, which leaves room for silicon's flash.

// From an event's due time, or the end of the episode that held it up, to its own episode.
inline constexpr Duration timer_latency = 5us;
// The kernel reads its timer inside its episodes, so it charges a little more than the pins show.
inline constexpr Duration budget_overcharge = 8us;
// Only the sampling can make a charge look too small.
inline constexpr Duration budget_undercharge = 1us;
// An episode on the kernel's short path.
inline constexpr Duration plain_episode = 15us;
// Any other episode. The terms below add to both, for the scans that the kernel makes.
inline constexpr Duration general_episode = 35us;
// With locks: an unlock may wake every task.
inline constexpr Duration lock_scan_per_actor = 3us;
// In its place at a release or a finish, which only follows a chain of holders.
inline constexpr Duration chain_scan_per_actor = 1us;
// A server looks for the oldest job among its members.
inline constexpr Duration server_scan_per_actor = 500ns;
// Each choice computes every task's virtual time.
inline constexpr Duration share_scan_per_actor = 6us;
// One slot may hold the whole table, and abort all of it.
inline constexpr Duration slot_scan_per_entry = 10us;
// An elastic change divides once for each task...
inline constexpr Duration elastic_per_actor = 20us;
// ...and may take a round over all tasks for each task.
inline constexpr Duration elastic_per_pair = 3us;
// Slack stealing visits each pair of tasks, and TB* each task in each step.
inline constexpr Duration look_ahead_per_visit = 3us;
// Between two episodes that follow at once the pins show a thread, though it executes nothing.
inline constexpr Duration tail_chain_gap = 1us;
// The kernel compresses in fixed point. One tick of the period comes on top.
inline constexpr Share elastic_utilization_error = 0.01_percent;
// The kernel rounds a request's length down to a unit of virtual time. Nothing adds up over a run.
inline constexpr int virtual_deadline_units = 1;

// The work of a scripted job. A job that ran short would prove nothing.

// What a run step promises, with step_shortfall.
inline constexpr Share burn_rate_error = 0.01_percent;
// The burn loop counts whole turns.
inline constexpr Duration step_shortfall = 1us;
// Both ends of a slice are sampled.
inline constexpr Duration slice_shortfall = 500ns;
// The agent's own work for a step.
inline constexpr Duration step_excess = 6us;
// The pins credit an exception's entry and return to the job.
inline constexpr Duration slice_excess = 2us;
// Two instants in ticks, each rounded to nanoseconds. A whole tick is well above it.
inline constexpr Duration tick_conversion_error = 2ns;

// Ceilings on a calibration's costs, so that a slow kernel cannot raise its own bounds. Each is two to
// three times what the kernel needs on the model.

// A context switch, or an interrupt's entry and return.
inline constexpr Duration switch_cost = 2us;
// Sealing a trace frame.
inline constexpr Duration frame_cost = 4us;
// A job's own time beyond its one run step.
inline constexpr Duration bare_job_cost = 3us;
// The same with eight more steps or sections, or with a drawn time.
inline constexpr Duration job_steps_cost = 15us;
// The short path with the smallest queues.
inline constexpr Duration shallow_queue_cost = 6us;
// And with the largest.
inline constexpr Duration deep_queue_cost = 9us;
// An episode under inheritance or ceilings.
inline constexpr Duration lock_protocol_cost = 10us;
// An episode with one step of shortening.
inline constexpr Duration tbs_step_cost = 50us;
// A choice among eight tasks.
inline constexpr Duration share_cost = 100us;
// Computing the slack of eight tasks.
inline constexpr Duration slack_cost = 250us;
// Compressing eight tasks.
inline constexpr Duration elastic_change_cost = 400us;
// Moving them to their new periods.
inline constexpr Duration elastic_settle_cost = 100us;
// Any other episode.
inline constexpr Duration other_episode_cost = 30us;

// Recordings of task pins.

// Each end of a response is late by up to a sample, so that their difference is off by at most one.
inline constexpr int recording_error_samples = 1;
// Several times what a common RTOS takes to release, start and finish a job on a Cortex-M.
inline constexpr Duration assumed_kernel_cost = 50us;
// No kernel takes a thread off the processor and puts it back in less.
inline constexpr Duration shortest_switch = 1us;
// No job is this short. Nor is a pulse of one sample, where the others are long.
inline constexpr Duration longest_spike = 100ns;
// Up to this, a pulse is a spike on a release pin, and on a task's pin if the jobs do not add up with it.
inline constexpr Duration longest_suspect_pulse = 1us;
// A pulse is long beside a spike if it is this many times as wide.
inline constexpr int spike_contrast = 4;
// Of the next shortest job. One that is shorter still may be a glitch, or only a part of a job.
inline constexpr Share short_job = 75_percent;
// Of a period. A pin that stays active for many is a hang, unless jobs this near the period would look the
// same.
inline constexpr Share hang_coincidence = 0.3_percent;
// Two crystals differ by far less, and no trace shows how much.
inline constexpr Share clock_mismatch = 0.1_percent;
// An RC oscillator stays within this. Beyond it the firmware does not keep the plan's period.
inline constexpr Share oscillator_drift = 1.5_percent;
// What two crystals are taken to differ by, if there are too few jobs to measure it.
inline constexpr Share assumed_drift = 100_ppm;
// The rate may move by this much more than it is seen to.
inline constexpr Share unseen_wander = 50_ppm;
// Long enough to average out the sampling, and short enough to follow the wander.
inline constexpr Duration wander_baseline = 1s;
// Tasks share a clock, and differ only by the rounding of their periods.
inline constexpr Share period_rounding = 5_ppm;
// With fewer, one early or late job would decide the rate.
inline constexpr int fewest_starts_to_fit = 4;
// Of a period, when jobs are numbered by their periods: the rate's error over the few jobs before.
inline constexpr Share slot_error = 6.25_percent;
// On each side. These decide whether a job is early.
inline constexpr int early_job_neighbours = 8;
// Of its neighbours, this many must contradict a job for it to count as early.
inline constexpr Share early_job_majority = 75_percent;
// Of a period, beyond the jitter. A later release is nearer to the next arrival than to its own.
inline constexpr Share latest_release = 50_percent;

// Statistics.

// One false alarm in 2,000 runs of a task that just meets its guarantee.
inline constexpr Share confidence = 99.9_percent;
// The normal quantile of that two-sided confidence.
inline constexpr double confidence_z = 3.2905;

}  // namespace laxity::tolerance
