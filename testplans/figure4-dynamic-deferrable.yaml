# Figure 4 of Buttazzo's paper. A Dynamic Deferrable Server answers in seven units, with no miss.
scheduler: edf
duration: 120ms
# Jobs run 2% under their wcet, which leaves room for the kernel.
tasks:
  - {name: tau1, period: 40ms, wcet: 10ms, body: [{run: 9.8ms}]}
  - {name: tau2, period: 60ms, wcet: 30ms, body: [{run: 29.4ms}]}
servers:
  - {name: server, kind: deferrable, budget: 10ms, period: 40ms}
aperiodic:
  - {name: request, server: server, jobs: [{at: 20ms, wcet: 30ms, run: 29.4ms}]}
expect:
  unguaranteed: [tau1, tau2]  # their wcets and the server leave no time for the kernel
