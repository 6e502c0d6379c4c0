format: 1
name: rm-misses
scheduler: rm
duration: 70ms
grace: 1s
seed: 1
tasks:
  - {name: fast, period: 5ms, wcet: 2ms}
  - {name: slow, period: 7ms, wcet: 3800us}
expect: {misses: [{task: slow, jobs: [0, 5]}]}
