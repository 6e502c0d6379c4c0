format: 1
name: recording-fitted
scheduler: edf
duration: 300ms
grace: 1s
seed: 1
tasks:
  - {name: t0, period: 20ms, wcet: 6178us, channel: j0}
  - {name: t1, period: 10ms, deadline: 15ms, wcet: 3028us, channel: j1}
  - {name: t2, period: 20ms, wcet: 7802us, channel: j2}
