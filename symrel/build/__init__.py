"""From a model to a decision diagram, or to a lumped Markov chain."""
