# The budget of worker ends at 3 ms, inside its section. It keeps its deadline until it unlocks at 5 ms, and
# pays the excess back from its next budget.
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
