# Under EDF a late job has the earliest deadline of all, so the overrun of overrun-rm.yaml spreads to fast,
# while slow escapes.
scheduler: edf
duration: 120ms
tasks:
  - {name: fast, period: 10ms, wcet: 2ms}
  - {name: mid, period: 20ms, wcet: 5ms}
  - {name: slow, period: 40ms, wcet: 12ms}
inject:
  - {kind: overrun, task: mid, job: 2, extra: 16ms}
expect:
  misses: [{task: fast, jobs: [5, 7]}, {task: mid, jobs: [2, 3]}]
