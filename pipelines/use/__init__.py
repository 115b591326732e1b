"""From records to use: the fuel that each furnace burned in each month, what it cost, and the days covered."""
