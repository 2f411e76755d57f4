"""The short questions that build on the best site."""
