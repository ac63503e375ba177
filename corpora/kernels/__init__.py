"""Arrays of strings, and the compiled loops over them that readers and writers share."""
