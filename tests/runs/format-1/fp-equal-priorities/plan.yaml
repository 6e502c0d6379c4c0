format: 1
name: fp-equal-priorities
scheduler: fp
duration: 60ms
grace: 1s
seed: 1
tasks:
  - {name: watchdog, period: 20ms, offset: 3ms, priority: 2, wcet: 1ms}
  - {name: third, period: 20ms, offset: 2ms, priority: 1, wcet: 3ms}
  - {name: first, period: 20ms, priority: 1, wcet: 5ms}
  - {name: second, period: 20ms, offset: 1ms, priority: 1, wcet: 2ms}
