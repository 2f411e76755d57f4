"""What the algorithms share: parameters, settings, rules, goals and the scene."""
