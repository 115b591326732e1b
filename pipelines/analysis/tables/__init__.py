"""From what the batches worked out to the tables of the contracts."""
