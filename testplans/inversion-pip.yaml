# Figure 7 of Buttazzo's paper. Low inherits the priority of high, which is blocked directly for 3 ms;
# medium suffers push-through blocking for 2 ms.
scheduler: fp
protocol: pip
duration: 150ms
tasks:
  - name: high
    priority: 3
    period: 50ms
    offset: 2ms
    deadline: 15ms
    body: [{run: 1ms}, {lock: buffer, body: [{run: 2ms}]}, {run: 1ms}]
  - {name: medium, priority: 2, period: 50ms, offset: 4ms, wcet: 15ms}
  - name: low
    priority: 1
    period: 50ms
    body: [{run: 1ms}, {lock: buffer, body: [{run: 4ms}]}, {run: 1ms}]
