# Equal priorities run in order of arrival, not of the file, and a preempted job keeps its place.
scheduler: fp
duration: 60ms
tasks:
  - {name: watchdog, priority: 2, period: 20ms, offset: 3ms, wcet: 1ms}
  - {name: third, priority: 1, period: 20ms, offset: 2ms, wcet: 3ms}
  - {name: first, priority: 1, period: 20ms, wcet: 5ms}
  - {name: second, priority: 1, period: 20ms, offset: 1ms, wcet: 2ms}
