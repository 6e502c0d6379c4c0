# Low is stuck in its section and is aborted at its deadline, which frees the lock for high.
scheduler: fp
protocol: pip
duration: 150ms
tasks:
  - name: high
    priority: 2
    period: 50ms
    offset: 1ms
    body: [{lock: bus, body: [{run: 1ms}]}]
  - name: low
    priority: 1
    period: 50ms
    deadline: 6ms
    on_overrun: abort
    body: [{lock: bus, body: [{run: 2ms}]}, {run: 1ms}]
inject:
  - {kind: long_section, task: low, job: 1, lock: bus, extra: 10ms}
expect:
  misses: [{task: low, jobs: [1]}]
