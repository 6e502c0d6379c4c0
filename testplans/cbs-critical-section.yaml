# The budget of worker runs out at 3 ms, inside its critical section. It keeps its deadline until it unlocks
# at 5 ms, and the excess is deducted from its next budget.
scheduler: edf
protocol: srp
duration: 180ms
servers:
  - {name: server, kind: cbs, budget: 3ms, period: 20ms}
tasks:
  - name: control
    period: 30ms
    deadline: 25ms
    body: [{run: 1ms}, {lock: state, body: [{run: 1ms}]}, {run: 6ms}]
  - name: worker
    period: 60ms
    class: soft
    server: server
    body: [{run: 2ms}, {lock: state, body: [{run: 3ms}]}, {run: 500us}]
