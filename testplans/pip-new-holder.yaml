# Waiter gets the lock after waiting for it. When high then asks for the lock, waiter inherits its priority
# and runs ahead of medium.
scheduler: fp
protocol: pip
duration: 150ms
tasks:
  - name: high
    priority: 4
    period: 50ms
    offset: 4ms
    body: [{lock: bus, body: [{run: 1ms}]}, {run: 1ms}]
  - {name: medium, priority: 3, period: 50ms, offset: 5ms, wcet: 5ms}
  - name: waiter
    priority: 2
    period: 50ms
    offset: 1ms
    body: [{lock: bus, body: [{run: 4ms}]}, {run: 1ms}]
  - name: low
    priority: 1
    period: 50ms
    body: [{lock: bus, body: [{run: 3ms}]}, {run: 1ms}]
