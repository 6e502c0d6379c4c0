format: 1
name: server-tbs-steps
scheduler: edf
duration: 480ms
grace: 2s
seed: 1
tasks:
  - {name: fast, period: 30ms, wcet: 9ms}
  - {name: slow, period: 40ms, wcet: 19ms}
servers:
  - {name: server, kind: tbs, budget: 10ms, period: 60ms, steps: 2}
aperiodic:
  - name: request
    server: server
    jobs:
      - {at: 20ms, wcet: 19ms}
  - {name: later, server: server, arrivals: {kind: uniform, start: 150ms, min_gap: 5ms, mean_gap: 20ms, wcet: 3ms, run: {min: 1ms, max: 3ms}}}
