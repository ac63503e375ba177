"""Tables, text and pictures of what the other packages compute."""
