# High is aborted while it waits for the lock. Low then loses its inherited priority, and medium runs at once.
scheduler: fp
protocol: pip
duration: 150ms
tasks:
  - name: high
    priority: 3
    period: 50ms
    offset: 1ms
    deadline: 4ms
    on_overrun: abort
    body: [{lock: bus, body: [{run: 1ms}]}]
  - {name: medium, priority: 2, period: 50ms, offset: 2ms, wcet: 3ms}
  - name: low
    priority: 1
    period: 50ms
    body: [{lock: bus, body: [{run: 10ms}]}, {run: 1ms}]
expect:
  misses: [{task: high, jobs: [0, 1, 2]}]
