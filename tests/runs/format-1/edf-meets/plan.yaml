format: 1
name: edf-meets
scheduler: edf
duration: 70ms
grace: 1s
seed: 1
tasks:
  - {name: fast, period: 5ms, wcet: 2ms}
  - {name: slow, period: 7ms, wcet: 3800us}
