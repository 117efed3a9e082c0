description: One member must take ten problems of the longest time, for the largest total of all.
