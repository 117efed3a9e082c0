description: Taking whichever program can end soonest is never optimal here.
