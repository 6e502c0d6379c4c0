# High waits for the inner of two locks. When low releases that one, it loses its inherited priority and high
# runs at once, though low still holds the outer lock.
scheduler: fp
protocol: pip
duration: 150ms
tasks:
  - name: high
    priority: 3
    period: 50ms
    offset: 2ms
    body: [{lock: inner, body: [{run: 1ms}]}, {run: 1ms}]
  - {name: medium, priority: 2, period: 50ms, offset: 3ms, wcet: 2ms}
  - name: low
    priority: 1
    period: 50ms
    body: [{lock: outer, body: [{run: 1ms}, {lock: inner, body: [{run: 3ms}]}, {run: 3ms}]}, {run: 1ms}]
