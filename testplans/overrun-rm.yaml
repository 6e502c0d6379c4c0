# Under fixed priorities an overrun harms only its own task and those below: fast never notices, and is
# still held to its bound.
scheduler: rm
duration: 120ms
tasks:
  - {name: fast, period: 10ms, wcet: 2ms}
  - {name: mid, period: 20ms, wcet: 5ms}
  - {name: slow, period: 40ms, wcet: 12ms}
inject:
  - {kind: overrun, task: mid, job: 2, extra: 16ms}
expect:
  misses: [{task: mid, jobs: [2]}, {task: slow, jobs: [1]}]
