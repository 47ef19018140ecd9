"""The back-ends. Each solves one or more forms, and knows nothing of railways."""
