"""Training table models: by counting, and by Baum-Welch."""
