"""URLs: what they are, and their bytes as a stream that resumes."""
