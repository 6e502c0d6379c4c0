# A chain three deep: high waits for near, near for far, and far for low. Low must run at the priority of
# high, or medium would preempt it.
scheduler: fp
protocol: pip
duration: 150ms
tasks:
  - name: high
    priority: 5
    period: 50ms
    offset: 5ms
    body: [{lock: a, body: [{run: 1ms}]}, {run: 1ms}]
  - {name: medium, priority: 4, period: 50ms, offset: 6ms, wcet: 5ms}
  - name: near
    priority: 3
    period: 50ms
    offset: 3ms
    body: [{lock: a, body: [{run: 1ms}, {lock: b, body: [{run: 1ms}]}]}, {run: 1ms}]
  - name: far
    priority: 2
    period: 50ms
    offset: 1ms
    body: [{lock: b, body: [{run: 1ms}, {lock: c, body: [{run: 1ms}]}]}, {run: 1ms}]
  - name: low
    priority: 1
    period: 50ms
    body: [{lock: c, body: [{run: 6ms}]}, {run: 1ms}]
