# A Tunable Bandwidth Server shortens the deadline of the request step by step: 134 ms, 112 ms, 84 ms. With
# no steps the request takes 92 ms, with two 55 ms, and with `optimal` 27 ms.
scheduler: edf
duration: 480ms
servers:
  - {name: server, kind: tbs, budget: 10ms, period: 60ms, steps: 2}
tasks:
  - {name: fast, period: 30ms, wcet: 9ms}
  - {name: slow, period: 40ms, wcet: 19ms}
aperiodic:
  - {name: request, server: server, jobs: [{at: 20ms, wcet: 19ms}]}
  - name: later
    server: server
    arrivals: {start: 150ms, min_gap: 5ms, mean_gap: 20ms, run: {min: 1ms, max: 3ms}}
