# Interrupts are masked from 19 ms to 23 ms, as by a flash write, so both releases at 20 ms come late.
scheduler: rm
duration: 60ms
tasks:
  - {name: sensor, period: 10ms, wcet: 3ms}
  - {name: control, period: 20ms, deadline: 11ms, wcet: 6ms}
inject:
  - {kind: mask, at: 19ms, length: 4ms}
expect:
  misses: [{task: control, jobs: [1]}]
