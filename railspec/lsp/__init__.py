"""The language server. All that it knows comes from the compiler's own checks and declarations."""
