"""The syntax of .rail files, for the compiler and for editors."""
