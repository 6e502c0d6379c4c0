# The tasks of deadlock-pip.yaml cannot deadlock under the ceiling protocol: high gets neither lock until
# low has given up both.
scheduler: fp
protocol: pcp
duration: 150ms
tasks:
  - name: high
    priority: 2
    period: 50ms
    offset: 1ms
    body: [{lock: b, body: [{run: 2ms}, {lock: a, body: [{run: 1ms}]}]}, {run: 1ms}]
  - name: low
    priority: 1
    period: 50ms
    body: [{lock: a, body: [{run: 2ms}, {lock: b, body: [{run: 1ms}]}]}, {run: 1ms}]
