# The kernel recomputes the elastic periods at run time, with no miss. They become 16 ms and 32 ms while guest
# is present, and return when it leaves. When tracker asks for a higher rate, the period of mapper becomes
# 30.8 ms.
scheduler: edf
target_utilization: 0.9
duration: 600ms
tasks:
  - {name: tracker, period: 10ms, wcet: 4ms, elastic: {max_period: 40ms}}
  - {name: mapper, period: 20ms, wcet: 8ms, elastic: {max_period: 80ms}}
  - {name: guest, period: 10ms, wcet: 4ms}
changes:
  - {at: 95ms, kind: join, task: guest}
  - {at: 255ms, kind: leave, task: guest}
  - {at: 415ms, kind: period, task: tracker, period: 6.25ms}
