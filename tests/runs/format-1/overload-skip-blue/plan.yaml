format: 1
name: overload-skip-blue
scheduler: edf
duration: 480ms
grace: 1s
seed: 1
skip_policy: blue_when_possible
tasks:
  - {name: control, period: 10ms, wcet: 3ms}
  - {name: camera, period: 20ms, wcet: 9ms, skip: 2}
  - {name: radar, period: 40ms, wcet: 14ms, skip: 3}
