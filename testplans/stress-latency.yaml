# A short, frequent task whose period shares no factor with the rest probes every phase of the kernel. Its
# bound is a few microseconds above its wcet, so a late preemption, a stretch with interrupts masked or a
# drifting period shows.
scheduler: rm
duration: 2s
tasks:
  - {name: probe, period: 499us, wcet: 20us}
  - {name: worker, period: 3ms, wcet: 700us}
  - {name: batch, period: 50ms, execution: {min: 10ms, max: 25ms}}
