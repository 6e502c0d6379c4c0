# Inside a Constant Bandwidth Server the long frames of video-unprotected.yaml delay only the video.
scheduler: edf
duration: 3s
servers:
  - {name: media, kind: cbs, budget: 22ms, period: 40ms}
tasks:
  - {name: control, period: 10ms, wcet: 4ms}
  - name: video
    rate: 25Hz
    class: soft
    server: media
    qos: {max_miss_ratio: 0.5, max_tardiness: 200ms}
    wcet: 20ms
    execution:
      - {min: 8ms, max: 14ms, weight: 6}
      - {min: 14ms, max: 20ms, weight: 3}
      - {min: 30ms, max: 45ms, weight: 1}  # key frames
expect:
  overruns: [video]
