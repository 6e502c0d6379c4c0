format: 1
name: pip-abort-holder
scheduler: fp
protocol: pip
duration: 150ms
grace: 1s
seed: 1
tasks:
  - name: high
    period: 50ms
    offset: 1ms
    priority: 2
    wcet: 1ms
    body:
      - {lock: bus, body: [{run: 1ms}]}
  - name: low
    period: 50ms
    deadline: 6ms
    priority: 1
    wcet: 3ms
    on_overrun: abort
    body:
      - {lock: bus, body: [{run: 2ms}]}
      - {run: 1ms}
inject:
  - {kind: long_section, task: low, job: 1, lock: bus, extra: 10ms}
expect: {misses: [{task: low, jobs: [1]}]}
