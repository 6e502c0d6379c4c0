format: 1
name: nonpreemptive-edf
scheduler: edf
preemptive: false
duration: 120ms
grace: 1s
seed: 1
tasks:
  - {name: fast, period: 10ms, offset: 5ms, wcet: 2ms}
  - {name: mid, period: 20ms, deadline: 12ms, offset: 2ms, wcet: 2500us}
  - {name: slow, period: 40ms, wcet: 6ms}
