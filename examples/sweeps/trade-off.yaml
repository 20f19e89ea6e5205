# What a MultiQueue's stickiness gains in speed, and what it costs in quality.
name: Stickiness
queue: multiqueue
c: [2, 8]
stickiness: [1, 8, 64]
threads: 2
prefill: 1e5
runs:
  - benchmark: throughput
    duration: 200ms
    reps: 3
  - benchmark: quality
    simulate: true
    deletes: 2e5
