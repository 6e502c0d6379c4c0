# Inheritance bounds blocking only while sections keep to their length. One that runs 10 ms over makes high
# miss.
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
inject:
  - {kind: long_section, task: low, job: 1, lock: buffer, extra: 10ms}
expect:
  misses: [{task: high, jobs: [1]}]
