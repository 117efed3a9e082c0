description: Taking whichever problem can end soonest is never optimal here.
