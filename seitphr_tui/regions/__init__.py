"""From users' tables to a scenario: contacts, populations and fitting."""
