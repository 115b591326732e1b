"""Running the stages on Prefect: its settings, its servers, the tasks, the deployment and a Dask cluster.

Enter `environment.prefect_loaded` before importing `tasks`, `servers` or `deployment`, which import Prefect.
"""
