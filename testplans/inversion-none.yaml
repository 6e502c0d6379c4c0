# Priority inversion, as in figure 6 of Buttazzo's paper. High waits for the lock that low holds, and
# medium, which uses no lock, keeps both waiting for 15 ms.
scheduler: fp
protocol: none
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
expect:
  misses: [{task: high, jobs: [0, 1, 2]}]
