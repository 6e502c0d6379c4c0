# Figure 3 of Buttazzo's paper. In the background the request harms nobody, but takes ten units.
scheduler: rm
duration: 120ms
# Jobs run 2% under their wcet, which leaves room for the kernel.
tasks:
  - {name: tau1, period: 40ms, wcet: 10ms, body: [{run: 9.8ms}]}
  - {name: tau2, period: 60ms, wcet: 30ms, body: [{run: 29.4ms}]}
aperiodic:
  - {name: request, server: background, jobs: [{at: 20ms, wcet: 30ms, run: 29.4ms}]}
