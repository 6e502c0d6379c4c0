format: 1
name: share
scheduler: share
duration: 150ms
grace: 1s
seed: 1
quantum: 1ms
tasks:
  - {name: gold, period: 120ms, wcet: 30ms, weight: 3}
  - {name: silver, period: 120ms, wcet: 30ms, weight: 2}
  - {name: bronze, period: 120ms, wcet: 30ms, weight: 1}
