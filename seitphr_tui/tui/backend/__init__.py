"""The worker process that holds the closed loop, and the app's side of it."""
