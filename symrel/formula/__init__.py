"""The formula language: text to tree, tree to value, and both ways back."""
