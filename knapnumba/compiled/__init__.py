"""What the kernels are written with: decorators, machine instructions and vectors."""
