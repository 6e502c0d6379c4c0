# The overrun of timeline-break.yaml is cut off at the end of its slot. The later slots are safe, but B,
# which shares the slot, loses a job.
scheduler: timeline
duration: 200ms
tasks:
  - {name: A, rate: 40Hz, wcet: 10ms}
  - {name: B, rate: 20Hz, wcet: 8ms}
  - {name: C, rate: 10Hz, wcet: 12ms}
table: [[A, B], [A, C], [A, B], [A]]
on_slot_overrun: abort
inject:
  - {kind: overrun, task: A, job: 4, extra: 24ms}
expect:
  misses: [{task: A, jobs: [4]}, {task: B, jobs: [2]}]
