# Chained blocking: under inheritance, high waits for two sections in turn, 6 ms in all.
scheduler: fp
protocol: pip
duration: 150ms
tasks:
  - name: high
    priority: 3
    period: 50ms
    offset: 2ms
    body: [{run: 1ms}, {lock: a, body: [{run: 1ms}]}, {lock: b, body: [{run: 1ms}]}, {run: 1ms}]
  - name: medium
    priority: 2
    period: 50ms
    offset: 1ms
    body: [{lock: b, body: [{run: 4ms}]}, {run: 1ms}]
  - name: low
    priority: 1
    period: 50ms
    body: [{lock: a, body: [{run: 4ms}]}, {run: 1ms}]
