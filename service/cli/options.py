"""The options that several commands take."""

from collections.abc import Callable
from pathlib import Path

import click

Command = Callable[..., None]

data_dir_option = click.option(
    "--data-dir",
    type=click.Path(path_type=Path),
    help="The folder of the embedded database and broker.  [default: ~/.local/share/evacflow]",
)


def export_option(effect: str) -> Callable[[Command], Command]:
    """`--export FILE`, as the argument `files`. Its help starts with `effect`."""
    return click.option(
        "--export",
        "files",
        multiple=True,
        metavar="FILE",
        type=click.Path(dir_okay=False, path_type=Path),
        help=f"{effect} May be repeated.",
    )
