"""The loads package."""
