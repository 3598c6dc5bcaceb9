"""The reader of users' tables. It knows nothing of epidemics."""
