"""The objectives that the language reference lists as metrics."""
