"""What each algorithm does when it runs."""
