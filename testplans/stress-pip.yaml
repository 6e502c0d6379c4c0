# Nested locks, always taken in the same order. The periods make the tasks meet in ever different phases, so
# chains of priority inheritance form and dissolve in many ways.
scheduler: rm
protocol: pip
duration: 2s
tasks:
  - name: top
    period: 3.1ms
    body: [{run: 200us}]
  - name: a
    period: 5.3ms
    body: [{run: 100us}, {lock: x, body: [{run: 200us}]}, {lock: y, body: [{run: 200us}]}]
  - name: b
    period: 7.9ms
    body: [{lock: x, body: [{run: 200us}, {lock: z, body: [{run: 300us}]}]}, {run: 300us}]
  - {name: c, period: 11.3ms, wcet: 1.5ms}
  - name: d
    period: 17.3ms
    body: [{lock: y, body: [{run: 500us}, {lock: w, body: [{run: 400us}]}, {run: 300us}]}, {run: 500us}]
  - name: e
    period: 23.9ms
    body: [{lock: z, body: [{run: 600us}, {lock: w, body: [{run: 500us}]}]}, {lock: v, body: [{run: 900us}]}]
  - name: f
    period: 31.1ms
    body: [{lock: v, body: [{run: 800us}, {lock: w, body: [{run: 900us}]}, {run: 700us}]}, {run: 400us}]
