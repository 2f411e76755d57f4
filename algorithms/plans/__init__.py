"""What the algorithms that place several facilities share: parameters, log, layers and report."""
