# Figure 2 of Buttazzo's paper, at 10 ms a unit. The request is served at once, and tau2 pays with a miss.
scheduler: rm
duration: 120ms
# Jobs run 2% under their wcet, which leaves room for the kernel.
tasks:
  - {name: tau1, period: 40ms, wcet: 10ms, body: [{run: 9.8ms}]}
  - {name: tau2, period: 60ms, wcet: 30ms, body: [{run: 29.4ms}]}
aperiodic:
  - {name: request, server: immediate, jobs: [{at: 20ms, wcet: 30ms, run: 29.4ms}]}
expect:
  misses: [{task: tau2, jobs: [0]}]
  unguaranteed: [tau1]
