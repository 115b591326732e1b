"""Closing a month: what has arrived, what was corrected, what was emitted, and whom to ask for what."""
