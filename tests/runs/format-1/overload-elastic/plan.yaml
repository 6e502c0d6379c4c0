format: 1
name: overload-elastic
scheduler: edf
duration: 480ms
grace: 1s
seed: 1
target_utilization: 0.9
tasks:
  - {name: control, period: 10ms, wcet: 3ms}
  - {name: camera, period: 20ms, wcet: 9ms, elastic: {max_period: 40ms, coefficient: 1}}
  - {name: radar, period: 40ms, wcet: 14ms, elastic: {max_period: 80ms, coefficient: 1}}
