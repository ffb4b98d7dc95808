"""Speed and memory. Run `python -m benchmarks` from the root of a checkout."""
