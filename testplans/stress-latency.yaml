# A short, frequent task whose period has no common factor with the others arrives at every point of the
# kernel's work. Its bound is only a few microseconds above its wcet, so the run detects a late preemption, a
# long time with interrupts masked, or a drifting period.
scheduler: rm
duration: 2s
tasks:
  - {name: probe, period: 499us, wcet: 20us}
  - {name: worker, period: 3ms, wcet: 700us}
  - {name: batch, period: 50ms, execution: {min: 10ms, max: 25ms}}
