description: Averages that end in exactly half a hundredth, and others that must round up.
