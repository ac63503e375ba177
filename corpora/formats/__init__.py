"""The file formats, a module each, and the kernels that they share."""
