# One overrun runs past the end of its slot, and each of the next three slots starts late as a result. The
# next job of A also misses its deadline, though it does not overrun.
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
