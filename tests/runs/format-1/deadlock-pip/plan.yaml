format: 1
name: deadlock-pip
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
    wcet: 4ms
    body:
      - {lock: b, body: [{run: 2ms}, {lock: a, body: [{run: 1ms}]}]}
      - {run: 1ms}
  - name: low
    period: 50ms
    priority: 1
    wcet: 4ms
    body:
      - {lock: a, body: [{run: 2ms}, {lock: b, body: [{run: 1ms}]}]}
      - {run: 1ms}
expect: {deadlock: true}
