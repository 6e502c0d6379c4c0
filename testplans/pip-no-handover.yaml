# High takes the lock twice. If its first unlock handed the lock to waiter, high would be blocked a second
# time, which the bound does not allow.
scheduler: fp
protocol: pip
duration: 150ms
tasks:
  - name: high
    priority: 3
    period: 50ms
    offset: 2ms
    body: [{lock: bus, body: [{run: 1ms}]}, {run: 1ms}, {lock: bus, body: [{run: 1ms}]}, {run: 1ms}]
  - name: waiter
    priority: 2
    period: 50ms
    offset: 1ms
    body: [{lock: bus, body: [{run: 3ms}]}, {run: 1ms}]
  - name: low
    priority: 1
    period: 50ms
    body: [{lock: bus, body: [{run: 4ms}]}, {run: 1ms}]
