"""Growth rates and elasticities: eigen-analysis, simulation, the megamatrix and small noise."""
