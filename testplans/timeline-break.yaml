# One overrun breaks the timeline, and like a domino each of the next three slots starts late. The next job
# of A misses too, through no fault of its own.
scheduler: timeline
duration: 200ms
tasks:
  - {name: A, rate: 40Hz, wcet: 10ms}
  - {name: B, rate: 20Hz, wcet: 8ms}
  - {name: C, rate: 10Hz, wcet: 12ms}
table: [[A, B], [A, C], [A, B], [A]]
on_slot_overrun: continue
inject:
  - {kind: overrun, task: A, job: 4, extra: 24ms}
expect:
  misses: [{task: A, jobs: [4, 5]}]
