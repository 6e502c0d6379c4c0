# The Stack Resource Policy is the immediate ceiling for EDF: preemption levels follow the relative
# deadlines.
scheduler: edf
protocol: srp
duration: 150ms
tasks:
  - {name: urgent, deadline: 5ms, period: 50ms, offset: 2.5ms, wcet: 500us}
  - name: high
    deadline: 15ms
    period: 50ms
    offset: 2ms
    body: [{run: 1ms}, {lock: buffer, body: [{run: 2ms}]}, {run: 1ms}]
  - {name: medium, deadline: 40ms, period: 50ms, offset: 4ms, wcet: 15ms}
  - name: low
    deadline: 50ms
    period: 50ms
    body: [{run: 1ms}, {lock: buffer, body: [{run: 4ms}]}, {run: 1ms}]
