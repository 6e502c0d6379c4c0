format: 1
name: inversion-npp
scheduler: fp
protocol: npp
duration: 150ms
grace: 1s
seed: 1
tasks:
  - {name: urgent, period: 50ms, offset: 2500us, priority: 4, wcet: 500us}
  - name: high
    period: 50ms
    deadline: 15ms
    offset: 2ms
    priority: 3
    wcet: 4ms
    body:
      - {run: 1ms}
      - {lock: buffer, body: [{run: 2ms}]}
      - {run: 1ms}
  - {name: medium, period: 50ms, offset: 4ms, priority: 2, wcet: 15ms}
  - name: low
    period: 50ms
    priority: 1
    wcet: 6ms
    body:
      - {run: 1ms}
      - {lock: buffer, body: [{run: 4ms}]}
      - {run: 1ms}
