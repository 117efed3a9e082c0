description: Equal times and equal members, so that many schedules are optimal.
