"""Splitting a conserved flow of elasticity among the loops of a life cycle."""
