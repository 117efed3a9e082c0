description: One member and one problem, with every number 1.
