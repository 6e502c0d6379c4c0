format: 1
name: inversion-edf-srp
scheduler: edf
protocol: srp
duration: 150ms
grace: 1s
seed: 1
tasks:
  - {name: urgent, period: 50ms, deadline: 5ms, offset: 2500us, wcet: 500us}
  - name: high
    period: 50ms
    deadline: 15ms
    offset: 2ms
    wcet: 4ms
    body:
      - {run: 1ms}
      - {lock: buffer, body: [{run: 2ms}]}
      - {run: 1ms}
  - {name: medium, period: 50ms, deadline: 40ms, offset: 4ms, wcet: 15ms}
  - name: low
    period: 50ms
    wcet: 6ms
    body:
      - {run: 1ms}
      - {lock: buffer, body: [{run: 4ms}]}
      - {run: 1ms}
