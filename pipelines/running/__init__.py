"""Running the stages: in order, or as a Prefect flow."""
