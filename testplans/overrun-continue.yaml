# By default a late job runs on, and its successor queues behind it.
scheduler: rm
duration: 80ms
tasks:
  - {name: filter, period: 10ms, wcet: 3ms, on_overrun: continue}
  - {name: logger, period: 40ms, wcet: 8ms}
inject:
  - {kind: overrun, task: filter, job: 4, extra: 12ms}
expect:
  misses: [{task: filter, jobs: [4]}]
