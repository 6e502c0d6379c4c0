format: 1
name: timeline-break
scheduler: timeline
duration: 200ms
grace: 1s
seed: 1
tasks:
  - {name: A, period: 25ms, wcet: 10ms}
  - {name: B, period: 50ms, wcet: 8ms}
  - {name: C, period: 100ms, wcet: 12ms}
table:
  - [A, B]
  - [A, C]
  - [A, B]
  - [A]
inject:
  - {kind: overrun, task: A, job: 4, extra: 24ms}
expect: {misses: [{task: A, jobs: [4, 5]}]}
