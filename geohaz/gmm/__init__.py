"""Ground-motion models, one published model a file."""
