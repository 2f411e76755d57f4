"""One facility: its best site, in `optimum`, and the short questions that build on that site."""
