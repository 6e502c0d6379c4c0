# A job that arrives 6 ms early preempts control a second time, which its bound does not allow for.
scheduler: rm
duration: 60ms
tasks:
  - {name: sensor, period: 10ms, wcet: 3ms}
  - {name: control, period: 20ms, deadline: 11ms, wcet: 6ms}
inject:
  - {kind: early, task: sensor, job: 3, by: 6ms}
expect:
  misses: [{task: control, jobs: [1]}]
