"""The reliability package."""
