description: Random cases of middling size, two with an average that ends in half a hundredth.
