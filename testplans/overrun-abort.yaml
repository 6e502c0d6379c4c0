# The late job is aborted at its deadline, so its successor starts on time.
scheduler: rm
duration: 80ms
tasks:
  - {name: filter, period: 10ms, wcet: 3ms, on_overrun: abort}
  - {name: logger, period: 40ms, wcet: 8ms}
inject:
  - {kind: overrun, task: filter, job: 4, extra: 12ms}
expect:
  misses: [{task: filter, jobs: [4]}]
