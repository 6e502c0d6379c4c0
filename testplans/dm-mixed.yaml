# Deadline-monotonic priorities with every kind of task: sporadic, jittery, offset, and with a deadline
# shorter or longer than the period. The rare alarm ranks first.
scheduler: dm
duration: 600ms
tasks:
  - {name: alarm, min_interarrival: 20ms, extra_gap: 5ms, deadline: 3ms, wcet: 1ms}
  - {name: sensor, period: 5ms, jitter: 500us, wcet: 1ms}
  - {name: control, period: 10ms, offset: 1ms, deadline: 8ms, wcet: 2.5ms}
  - {name: logger, period: 15ms, deadline: 30ms, wcet: 5ms}
