problem_format_version: 2025-09
name: Fixed Partition Memory Management
uuid: 4b2a00d5-e441-4fcd-b3b7-7de6bf29f65e
source: ICPC World Finals 2001
limits:
  time_limit: 3
  memory: 256

judge:
  checker: fixed-partition-memory
  reference: hungarian
  generator: fixed-partition-memory
  validator: fixed-partition-memory
  visualiser: fixed-partition-memory
