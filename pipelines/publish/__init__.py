"""Publishing: a run's tables become files, all at once or not at all."""

from fuelswitch.pipelines.publish.steps import Published, publish

__all__ = ["Published", "publish"]
