# Twenty extra interrupts take 2 ms, which pushes control past the next arrival of sensor.
scheduler: rm
duration: 60ms
interrupts:
  - {name: network, cost: 100us, min_gap: 5ms, offset: 2.5ms}
tasks:
  - {name: sensor, period: 10ms, wcet: 3ms}
  - {name: control, period: 20ms, deadline: 11ms, wcet: 6ms}
inject:
  - {kind: storm, interrupt: network, at: 21ms, count: 20, gap: 200us}
expect:
  misses: [{task: control, jobs: [1]}]
