"""Reading and writing files, and the bundled example models."""
