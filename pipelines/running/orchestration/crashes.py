"""Marks a scheduled run as `Crashed` when it dies together with the process that would have reported its death."""

from datetime import timedelta
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.events.schemas.automations import AutomationCore
from prefect.states import Crashed

# The shortest that Prefect allows.
HEARTBEAT_S = 30
_LONGEST_SILENCE = timedelta(seconds=3 * HEARTBEAT_S)
_ENDINGS = ("Completed", "CompletedWithErrors", "Failed", "Crashed", "Cancelled")


def add_watchdog(deployment_id: UUID, name: str, message: str) -> None:
    """Have the server crash a run whose heartbeat stops. Registering the deployment deletes the earlier automation."""
    deployment, heartbeat = f"prefect.deployment.{deployment_id}", "prefect.flow-run.heartbeat"
    automation = {
        "name": f"Crash silent runs of {name}",
        "owner_resource": deployment,
        "trigger": {
            "type": "event",
            "posture": "Proactive",
            "match": {"prefect.resource.id": "prefect.flow-run.*"},
            "match_related": {"prefect.resource.id": deployment},
            "for_each": ["prefect.resource.id"],
            "after": [heartbeat],
            "expect": [heartbeat, *(f"prefect.flow-run.{state}" for state in _ENDINGS)],
            "within": _LONGEST_SILENCE,
        },
        "actions": [{"type": "change-flow-run-state", "state": "CRASHED", "message": message}],
    }
    with get_client(sync_client=True) as client:
        client.create_automation(AutomationCore.model_validate(automation))


def crash_abandoned_runs(deployment_id: UUID, message: str) -> None:
    """Crash the runs that an earlier `schedule` left unfinished. The watchdog misses one that sent no heartbeat."""
    unfinished = {"deployment_id": {"any_": [deployment_id]}, "state": {"type": {"any_": ["PENDING", "RUNNING"]}}}
    with get_client(sync_client=True) as client:
        for run in client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(unfinished)):
            client.set_flow_run_state(run.id, Crashed(message=message))
