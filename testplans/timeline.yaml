# Figure 1 of Buttazzo's "Real-Time Operating Systems: Problems and Novel Solutions": a cyclic executive
# with a minor cycle of 25 ms and a major cycle of 100 ms.
scheduler: timeline
duration: 200ms
tasks:
  - {name: A, rate: 40Hz, wcet: 10ms}
  - {name: B, rate: 20Hz, wcet: 8ms}
  - {name: C, rate: 10Hz, wcet: 12ms}
table: [[A, B], [A, C], [A, B], [A]]
