"""What the algorithms that place several facilities share: options, log, layers and report."""
