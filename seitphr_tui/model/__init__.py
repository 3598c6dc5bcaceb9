"""The SEITPHR model: state, simulation, tests a day and R_NGM."""
