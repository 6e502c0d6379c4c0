# Tasks that are released together meet their worst case at once, so each measured response time is very close
# to its bound. The utilisation, 0.82, is above the Liu-Layland bound, but the exact test accepts it.
scheduler: rm
duration: 420ms
tasks:
  - {name: current, period: 7ms, wcet: 2ms}
  - {name: speed, period: 12ms, wcet: 3ms}
  - {name: position, period: 20ms, wcet: 3.5ms}
  - {name: display, period: 60ms, wcet: 6.6ms}
