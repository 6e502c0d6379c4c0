# When slow ends, mid goes before fast: its deadline is at 14 ms, and that of fast at 15 ms.
scheduler: edf
preemptive: false
duration: 120ms
tasks:
  - {name: fast, period: 10ms, offset: 5ms, wcet: 2ms}
  - {name: mid, period: 20ms, offset: 2ms, deadline: 12ms, wcet: 2.5ms}
  - {name: slow, period: 40ms, wcet: 6ms}
