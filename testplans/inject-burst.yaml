# Three jobs of sensor arrive 1 ms apart, as from a bouncing contact, and control waits for all of them.
scheduler: rm
duration: 60ms
tasks:
  - {name: sensor, period: 10ms, wcet: 3ms}
  - {name: control, period: 20ms, deadline: 11ms, wcet: 6ms}
inject:
  - {kind: burst, task: sensor, job: 2, count: 2, gap: 1ms}
expect:
  misses: [{task: control, jobs: [1]}]
