# Without preemption, slow blocks whatever arrives after it has started.
scheduler: rm
preemptive: false
duration: 120ms
tasks:
  - {name: fast, period: 10ms, offset: 1ms, wcet: 2ms}
  - {name: mid, period: 20ms, offset: 2ms, wcet: 2.5ms}
  - {name: slow, period: 40ms, wcet: 6ms}
