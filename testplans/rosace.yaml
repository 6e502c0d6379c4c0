# The ROSACE longitudinal flight controller: an aircraft model at 200 Hz, five filters at 100 Hz and three
# control laws at 50 Hz. All are released together, so each task meets its worst case every 20 ms.
description: The ROSACE flight controller under rate-monotonic scheduling.
scheduler: rm
duration: 1s
tasks:
  - {name: dynamics, period: 5ms, wcet: 200us}
  - {name: elevator, period: 5ms, wcet: 100us}
  - {name: engine, period: 5ms, wcet: 100us}
  - {name: h_filter, period: 10ms, wcet: 100us}
  - {name: az_filter, period: 10ms, wcet: 100us}
  - {name: vz_filter, period: 10ms, wcet: 100us}
  - {name: q_filter, period: 10ms, wcet: 100us}
  - {name: va_filter, period: 10ms, wcet: 100us}
  - {name: altitude_hold, period: 20ms, wcet: 100us}
  - {name: vz_control, period: 20ms, wcet: 100us}
  - {name: va_control, period: 20ms, wcet: 100us}
