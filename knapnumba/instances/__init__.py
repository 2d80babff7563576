"""What an instance is: checks, instance types and file formats."""
