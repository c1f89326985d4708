"""All the settings of a project, and the function that reads them from `solidez.toml`.

Each model declares its own section beside its code, and `Settings` joins the sections. The other
modules here hold the sections for downloads, operations and the report, and the guide to all keys.
"""

import tomllib
from collections.abc import Iterable
from operator import attrgetter
from pathlib import Path

import pandas as pd
from pydantic import Field, ValidationError
from pydantic_core import to_jsonable_python

from solidez.core.errors import InputError, UsageError
from solidez.core.months import MONTH_PATTERN, parse_month
from solidez.core.settings_section import MonthText
from solidez.ingest.settings import ValidationSettings
from solidez.models.capital.settings import CapitalSettings
from solidez.models.contagion.settings import ContagionSettings
from solidez.models.credit_losses.settings import CreditLossSettings
from solidez.models.interbank.cud_codes import CudSettings
from solidez.models.interbank.settings import InterbankSettings
from solidez.models.losses.settings import LossSettings
from solidez.models.net_capital.settings import NetCapitalSettings
from solidez.models.outlook.settings import OutlookSettings
from solidez.models.riskmap.settings import RiskMapSettings
from solidez.models.soundness.settings import SoundnessSettings
from solidez.models.srisk.settings import SriskSettings
from solidez.models.starting_point import StartingPointSettings
from solidez.models.stress_test.settings import StressTestSettings
from solidez.settings.fetch import FetchSettings
from solidez.settings.operations import (
    AlertSettings,
    ComputeSettings,
    ScheduleSettings,
    SensorSettings,
)
from solidez.settings.report import ReportSettings
from solidez.sources.layout.encoding import checked, encoding_of, open_text
from solidez.sources.settings import SourceSettings


class Settings(SourceSettings):
    """All the settings of `solidez.toml`. Every key has a default.

    Pass a top-level key as a keyword argument, and a section as a dictionary. The object cannot be
    changed after it is made. `docs/settings.md` lists every key.

    Raises
    ------
    pydantic.ValidationError
        If a key is unknown or a value is not allowed. It is a kind of `ValueError`.

    See Also
    --------
    load_settings : Read the settings from a file.

    Examples
    --------
    The keys that you do not give keep their defaults.

    >>> from solidez import Settings
    >>> settings = Settings(srisk={"k": [0.08]})
    >>> settings.srisk.k
    (0.08,)
    >>> settings.first_month
    '2015-01'
    """

    first_month: MonthText = "2015-01"
    """The first month that gets results. The models still use earlier data as history."""
    first_months: dict[str, MonthText] = Field(default_factory=dict)
    """A later first month for some groups of analyses, such as `{ contagion = "2024-01" }`."""
    seed: int = Field(default=2021, ge=0)
    """The seed of all simulations. Their random numbers depend on it, the month and the bank."""
    synthetic: bool = False
    """Whether the data is invented. If true, everything that the project shows says so."""
    cud: CudSettings = CudSettings()
    validation: ValidationSettings = ValidationSettings()
    fetch: FetchSettings = FetchSettings()
    compute: ComputeSettings = ComputeSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    sensor: SensorSettings = SensorSettings()
    alerts: AlertSettings = AlertSettings()
    srisk: SriskSettings = SriskSettings()
    net_capital: NetCapitalSettings = NetCapitalSettings()
    losses: LossSettings = LossSettings()
    starting_point: StartingPointSettings = StartingPointSettings()
    credit_losses: CreditLossSettings = CreditLossSettings()
    capital: CapitalSettings = CapitalSettings()
    interbank: InterbankSettings = InterbankSettings()
    contagion: ContagionSettings = ContagionSettings()
    stress_test: StressTestSettings = StressTestSettings()
    riskmap: RiskMapSettings = RiskMapSettings()
    outlook: OutlookSettings = OutlookSettings()
    soundness: SoundnessSettings = SoundnessSettings()
    report: ReportSettings = ReportSettings()

    @property
    def start(self) -> pd.Timestamp:
        """`first_month`, as the timestamp of its first day."""
        return parse_month(self.first_month)

    def start_of(self, group: str) -> pd.Timestamp:
        """The first month that gets results in a group of analyses, such as `contagion`."""
        return parse_month(max(self.first_month, self.first_months.get(group, "")))

    def values(self, keys: Iterable[str]) -> dict[str, object]:
        """The values of some keys or sections, such as `seed` or `srisk.k`, in JSON's types."""
        return {key: to_jsonable_python(attrgetter(key)(self)) for key in keys}

    def only(self, keys: Iterable[str]) -> "Settings":
        """Copy some of these settings, and give all the others their defaults.

        A step of the pipeline gets such a copy, so that its result cannot depend on a setting that
        the step does not list.

        Parameters
        ----------
        keys : iterable of str
            Top-level keys (`seed`), whole sections (`srisk`) or keys of a section (`srisk.k`).

        Returns
        -------
        Settings
            The copy. It is not validated again.
        """
        kept = Settings()
        for key in keys:
            name, _, inner = key.partition(".")
            value = attrgetter(key)(self)
            if inner:
                value = getattr(kept, name).model_copy(update={inner: value})
            kept = kept.model_copy(update={name: value})
        return kept


def load_settings(path: Path | str) -> Settings:
    """Read and check the settings in a TOML file.

    Parameters
    ----------
    path : Path or str
        The file, usually a project's `solidez.toml`. It may be in UTF-8, UTF-16 or
        Windows-1252.

    Returns
    -------
    Settings
        The file's values, and the defaults for the keys that it does not give.

    Raises
    ------
    SolidezError
        If the file is missing or is not valid TOML, a key is unknown, or a value is not allowed.
        The message has one line for each problem.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> from solidez import load_settings
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "solidez.toml")
    ...     _ = path.write_text("seed = 7")
    ...     load_settings(path).seed
    7
    """
    try:
        return Settings.model_validate(tomllib.loads(_text(Path(path))))
    except InputError as error:
        raise UsageError(f"{path}: {error.cause}. Save it as UTF-8.") from None
    except (tomllib.TOMLDecodeError, OSError) as error:
        raise UsageError(f"{path}: {error}") from None
    except ValidationError as error:
        raise UsageError("\n".join(f"{path}: {line}" for line in _problems(error))) from None


def _text(path: Path) -> str:
    """TOML is UTF-8, but Windows editors also save in other encodings."""
    with open_text(path, checked(path, encoding_of(path))) as file:
        return file.read()


def _problems(error: ValidationError) -> list[str]:
    lines = []
    for problem in error.errors():
        key = ".".join(str(part) for part in problem["loc"])
        if problem["type"] == "extra_forbidden":
            lines.append(f"unknown key {key!r}. `solidez init` writes a file with every key.")
        elif problem.get("ctx", {}).get("pattern") == MONTH_PATTERN:
            lines.append(f"{key} = {problem['input']!r} is not a month. Write it as YYYY-MM.")
        else:
            lines.append(f"{key}: {problem['msg']} (found {problem['input']!r}).")
    return lines
