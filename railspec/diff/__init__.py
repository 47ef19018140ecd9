"""What differs between two specs, and between their results."""
