# Non-preemptive critical sections are the simplest cure for priority inversion, but they also block urgent,
# which uses no lock.
scheduler: fp
protocol: npp
duration: 150ms
tasks:
  - {name: urgent, priority: 4, period: 50ms, offset: 2.5ms, wcet: 500us}
  - name: high
    priority: 3
    period: 50ms
    offset: 2ms
    deadline: 15ms
    body: [{run: 1ms}, {lock: buffer, body: [{run: 2ms}]}, {run: 1ms}]
  - {name: medium, priority: 2, period: 50ms, offset: 4ms, wcet: 15ms}
  - name: low
    priority: 1
    period: 50ms
    body: [{run: 1ms}, {lock: buffer, body: [{run: 4ms}]}, {run: 1ms}]
