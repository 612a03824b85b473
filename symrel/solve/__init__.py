"""The measures of a model, each with its method and the steps that led to it."""
