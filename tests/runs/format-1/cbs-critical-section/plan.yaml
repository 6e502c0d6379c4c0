format: 1
name: cbs-critical-section
scheduler: edf
protocol: srp
duration: 180ms
grace: 1s
seed: 1
tasks:
  - name: control
    period: 30ms
    deadline: 25ms
    wcet: 8ms
    body:
      - {run: 1ms}
      - {lock: state, body: [{run: 1ms}]}
      - {run: 6ms}
  - name: worker
    period: 60ms
    class: soft
    wcet: 5500us
    server: server
    body:
      - {run: 2ms}
      - {lock: state, body: [{run: 3ms}]}
      - {run: 500us}
servers:
  - {name: server, kind: cbs, budget: 3ms, period: 20ms}
