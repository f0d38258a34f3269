"""Filling the kernel cache ahead of use."""
