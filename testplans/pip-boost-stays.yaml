# High waits for the outer of two locks. When low releases the inner one, it must keep its inherited priority,
# or medium would preempt it.
scheduler: fp
protocol: pip
duration: 150ms
tasks:
  - name: high
    priority: 3
    period: 50ms
    offset: 2ms
    body: [{lock: outer, body: [{run: 1ms}]}, {run: 1ms}]
  - {name: medium, priority: 2, period: 50ms, offset: 3ms, wcet: 2ms}
  - name: low
    priority: 1
    period: 50ms
    body: [{lock: outer, body: [{run: 1ms}, {lock: inner, body: [{run: 3ms}]}, {run: 3ms}]}, {run: 1ms}]
