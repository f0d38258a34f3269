"""Going through a whole BWT by LF, for its text, its fingerprint or its suffix-array samples."""
