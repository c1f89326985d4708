"""The settings for running unattended. None of them changes a result."""

from pydantic import Field

from solidez.core.settings_section import SettingsSection


class ComputeSettings(SettingsSection):
    """Where the work runs."""

    workers: int = Field(default=0, ge=0)
    """Processes that share months, or threads that share one month's banks; 0 is one a core."""
    dask_scheduler: str | None = Field(default=None, pattern=r"^(tcp|tls)://\S+$")
    """The address of a Dask scheduler, such as `tcp://127.0.0.1:8786`, to compute months there."""


class ScheduleSettings(SettingsSection):
    """The monthly schedule, in Bogotá time. It runs while `solidez ui` does."""

    enabled: bool = True
    """Whether the schedule starts switched on."""
    cron: str = Field(default="0 6 20 * *", pattern=r"^\S+( \S+){4}$")
    """When it runs: by default at 06:00 on the 20th."""
    months: int = Field(default=4, ge=1, le=120)
    """How many of the latest months each run looks at, since the SFC publishes late."""
    fetch: bool = False
    """Download the SFC's open data for those months first."""
    late_after_months: int = Field(default=3, ge=0)
    """A source is shown as late when it is more than this many months behind."""


class SensorSettings(SettingsSection):
    """The inbox sensor. It runs while `solidez ui` does."""

    enabled: bool = True
    """Whether the sensor starts switched on."""
    interval_seconds: int = Field(default=30, ge=1)
    """How often it looks at the inbox."""
    settle_seconds: int = Field(default=60, ge=0)
    """How long the inbox must stay unchanged before it is read."""


class AlertSettings(SettingsSection):
    """Who hears of a failed run or a rejected file."""

    webhook_url: str | None = Field(default=None, pattern=r"^https?://\S+$")
    """Receives a JSON POST for each failed run and for new rejections."""
    timeout_seconds: float = Field(default=10, gt=0, le=300)
    """How long to wait for the webhook."""
