# A video decoder beside a control loop. One frame in ten takes far longer than declared, and under plain
# EDF the control loop misses with it.
scheduler: edf
duration: 3s
tasks:
  - {name: control, period: 10ms, wcet: 4ms}
  - name: video
    rate: 25Hz
    class: soft
    wcet: 20ms
    execution:
      - {min: 8ms, max: 14ms, weight: 6}
      - {min: 14ms, max: 20ms, weight: 3}
      - {min: 30ms, max: 45ms, weight: 1}  # key frames
expect:
  misses: [control]
  overruns: [video]
