format: 1
name: overrun
scheduler: rm
duration: 60ms
grace: 1s
seed: 1
tasks:
  - {name: fast, period: 10ms, wcet: 2ms}
  - {name: slow, period: 20ms, wcet: 10ms}
inject:
  - {kind: overrun, task: fast, job: 2, extra: 7ms}
