"""What a user asks for. Each study takes a model and returns a frozen result."""
