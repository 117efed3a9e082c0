problem_format_version: 2025-09
name: Fixed Partition Contest Management
uuid: ce2dea65-1de0-497e-b7c5-755a20708d1e
source: Ulm Local Contest 2003
limits:
  time_limit: 1
  memory: 256

judge:
  checker: fixed-partition
  reference: hungarian
  generator: fixed-partition
  validator: fixed-partition
  visualiser: fixed-partition
