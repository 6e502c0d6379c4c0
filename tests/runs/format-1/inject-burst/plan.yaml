format: 1
name: inject-burst
scheduler: rm
duration: 60ms
grace: 1s
seed: 1
tasks:
  - {name: sensor, period: 10ms, wcet: 3ms}
  - {name: control, period: 20ms, deadline: 11ms, wcet: 6ms}
inject:
  - {kind: burst, task: sensor, job: 2, count: 2, gap: 1ms}
expect: {misses: [{task: control, jobs: [1]}]}
