"""What `flows.py` needs around Prefect: its environment, its embedded server, a cluster, and what a run shows."""
