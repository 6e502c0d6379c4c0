format: 1
name: pip-transitive
scheduler: fp
protocol: pip
duration: 150ms
grace: 1s
seed: 1
tasks:
  - name: high
    period: 50ms
    offset: 5ms
    priority: 5
    wcet: 2ms
    body:
      - {lock: a, body: [{run: 1ms}]}
      - {run: 1ms}
  - {name: medium, period: 50ms, offset: 6ms, priority: 4, wcet: 5ms}
  - name: near
    period: 50ms
    offset: 3ms
    priority: 3
    wcet: 3ms
    body:
      - {lock: a, body: [{run: 1ms}, {lock: b, body: [{run: 1ms}]}]}
      - {run: 1ms}
  - name: far
    period: 50ms
    offset: 1ms
    priority: 2
    wcet: 3ms
    body:
      - {lock: b, body: [{run: 1ms}, {lock: c, body: [{run: 1ms}]}]}
      - {run: 1ms}
  - name: low
    period: 50ms
    priority: 1
    wcet: 7ms
    body:
      - {lock: c, body: [{run: 6ms}]}
      - {run: 1ms}
