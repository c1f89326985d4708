"""The settings for workers, the schedule, the sensor and alerts. None of them changes a result."""

from pydantic import Field

from solidez.core.settings_section import SettingsSection


class ComputeSettings(SettingsSection):
    """How many cores, or which cluster, the computations use."""

    workers: int = Field(default=0, ge=0)
    """The number of processes for several months, or of threads for one. 0 means one per core."""
    dask_scheduler: str | None = Field(default=None, pattern=r"^(tcp|tls)://\S+$")
    """The address of a Dask scheduler, such as `tcp://127.0.0.1:8786`, to compute months there."""


class ScheduleSettings(SettingsSection):
    """The monthly schedule, in Bogotá time. It works only while `solidez ui` is running."""

    enabled: bool = True
    """Whether the schedule is on at first. You can switch it on or off in the UI."""
    cron: str = Field(default="0 6 23 * *", pattern=r"^\S+( \S+){4}$")
    """When it runs, as a cron expression. By 06:00 on the 23rd, a new month of CUIF is due."""
    months: int = Field(default=4, ge=1, le=120)
    """How many of the latest months each run selects. It also computes any other that needs it."""
    fetch: bool = False
    """Whether each run first downloads what `solidez fetch` would."""
    late_after_months: int = Field(default=3, ge=0)
    """A source is shown as late when it is more than this many months behind."""


class SensorSettings(SettingsSection):
    """The sensor that starts a run when the inbox changes, while `solidez ui` is running."""

    enabled: bool = True
    """Whether the sensor is on at first. You can switch it on or off in the UI."""
    interval_seconds: int = Field(default=30, ge=1)
    """The time between two checks of the inbox."""
    settle_seconds: int = Field(default=60, ge=0)
    """How long the inbox must stay unchanged before it is read."""


class AlertSettings(SettingsSection):
    """Where Solidez sends a message when a report is ready, a run fails or data is rejected."""

    webhook_url: str | None = Field(default=None, pattern=r"^https?://\S+$")
    """The address that receives a JSON POST for each new report, failed run and rejection."""
    timeout_seconds: float = Field(default=10, gt=0, le=300)
    """How long to wait for the webhook's answer."""
