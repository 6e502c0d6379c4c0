format: 1
name: inject-storm
scheduler: rm
duration: 60ms
grace: 1s
seed: 1
tasks:
  - {name: sensor, period: 10ms, wcet: 3ms}
  - {name: control, period: 20ms, deadline: 11ms, wcet: 6ms}
interrupts:
  - {name: network, cost: 100us, min_gap: 5ms, offset: 2500us}
inject:
  - {kind: storm, at: 21ms, interrupt: network, count: 20, gap: 200us}
expect: {misses: [{task: control, jobs: [1]}]}
