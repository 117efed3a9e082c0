description: Later steps are slower, so the fastest step reached is not the one that counts.
