# A model of Mars Pathfinder. Meteo holds the data lock at 10 ms; radio and camera run ahead of it, and
# distribution misses its deadline. On Mars that reset the computer.
scheduler: fp
protocol: none
duration: 400ms
tasks:
  - {name: bus, priority: 7, period: 5ms, wcet: 1ms}
  - {name: distribution, priority: 6, period: 5ms, body: [{lock: data, body: [{run: 1ms}]}]}
  - {name: control, priority: 5, period: 10ms, body: [{lock: data, body: [{run: 1ms}]}]}
  - {name: radio, priority: 4, period: 10ms, wcet: 1ms}
  - {name: camera, priority: 3, period: 10ms, wcet: 1ms}
  - {name: measure, priority: 2, period: 200ms, body: [{lock: data, body: [{run: 2ms}]}]}
  - {name: meteo, priority: 1, period: 200ms, body: [{lock: data, body: [{run: 3ms}]}]}
expect:
  misses: [{task: distribution, jobs: [2, 42]}]
  unguaranteed: [control, radio, camera, measure]
