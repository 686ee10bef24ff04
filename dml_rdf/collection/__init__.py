"""Storing and harvesting."""
