description: Equal times and equal regions, so that many schedules are optimal.
