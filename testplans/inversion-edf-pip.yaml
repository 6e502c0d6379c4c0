# Under EDF the holder inherits the deadline of the job that it blocks.
scheduler: edf
protocol: pip
duration: 150ms
tasks:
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
