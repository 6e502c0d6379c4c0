# An interrupt source runs above every task, and is part of every bound.
scheduler: rm
duration: 100ms
interrupts:
  - {name: encoder, cost: 200us, min_gap: 2ms, offset: 500us}
tasks:
  - {name: control, period: 10ms, wcet: 3ms}
  - {name: logger, period: 20ms, wcet: 5ms}
