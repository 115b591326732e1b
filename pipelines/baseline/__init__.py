"""From each furnace's monthly use to its baseline: the years that count, their average, and its prices."""
