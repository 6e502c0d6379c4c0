# A Dynamic Sporadic Server takes a deadline one period after it wakes, and gets back what it used at that
# deadline.
scheduler: edf
duration: 400ms
servers:
  - {name: server, kind: sporadic, budget: 3ms, period: 10ms}
tasks:
  - {name: control, period: 8ms, wcet: 2ms}
  - {name: logger, period: 40ms, wcet: 12ms}
aperiodic:
  - name: button
    server: server
    jobs: [{at: 3ms, wcet: 2ms}, {at: 18.5ms, wcet: 4ms}, {at: 46ms, wcet: 1ms}]
  - name: flood  # later, about as much work as the server can handle; the tasks' bounds must still hold
    server: server
    arrivals: {kind: poisson, start: 60ms, min_gap: 1ms, mean_gap: 5ms, run: {min: 200us, max: 3ms}}
