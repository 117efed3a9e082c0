description: Times near 10,000, where a small stand-in for infinity looks like a bargain.
