format: 1
name: server-cbs-hard
scheduler: edf
duration: 150ms
grace: 2s
seed: 1
tasks:
  - {name: control, period: 8ms, wcet: 2ms}
  - {name: logger, period: 40ms, wcet: 12ms}
servers:
  - {name: server, kind: cbs, budget: 3ms, period: 10ms, hard: true}
aperiodic:
  - name: button
    server: server
    jobs:
      - {at: 3ms, wcet: 2ms}
      - {at: 18500us, wcet: 4ms}
      - {at: 46ms, wcet: 1ms}
  - {name: flood, server: server, arrivals: {kind: poisson, start: 60ms, min_gap: 1ms, mean_gap: 5ms, wcet: 3ms, run: {min: 200us, max: 3ms}}}
