"""Options that several commands share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from dampheat.cli.console import warn

if TYPE_CHECKING:
    from dampheat.config import Config

Function = TypeVar("Function", bound=Callable[..., Any])

#: Where a working folder keeps its config: as `dampheat init` writes it, and in a checkout.
LOCAL_CONFIGS = (Path("config.yaml"), Path("config/config.yaml"))

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else.")


def config_options(function: Function) -> Function:
    """Add `--config` and `--set`, passed as `config_file` and `settings`."""
    function = click.option(
        "--set",
        "settings",
        multiple=True,
        metavar="KEY=VALUE",
        help="Override one key, as in kinetics.activation_energy_ev=0.7. Repeatable.",
    )(function)
    return click.option(
        "--config", "config_file", type=click.Path(path_type=Path), help="A YAML config."
    )(function)


def read_config(config_file: Path | None, settings: Sequence[str]) -> "Config":
    """The config that `config_options` describe. Without a file, the defaults apply."""
    from dampheat.config_loading import load_config, parse_settings
    from dampheat.errors import InputError

    local = next((path for path in LOCAL_CONFIGS if path.is_file()), None)
    if config_file is None and local:
        try:
            edited = load_config(local) != load_config()
        except InputError:
            edited = True
        if edited:
            warn(f"Note: {local} is not read by this command unless you add --config {local}.")
    return load_config(config_file, *parse_settings(settings))
