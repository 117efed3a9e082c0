problem_format_version: 2025-09
name: Fixed Partition Memory Management
uuid: 925a30a2-ee95-4c24-b55a-431d4866459c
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
