format: 1
name: dm-mixed
scheduler: dm
duration: 150ms
grace: 1s
seed: 1
tasks:
  - {name: alarm, min_interarrival: 20ms, extra_gap: 5ms, deadline: 3ms, wcet: 1ms}
  - {name: sensor, period: 5ms, jitter: 500us, wcet: 1ms}
  - {name: control, period: 10ms, deadline: 8ms, offset: 1ms, wcet: 2500us}
  - {name: logger, period: 15ms, deadline: 30ms, wcet: 5ms}
