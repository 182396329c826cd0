"""The commands that manage accounts and API tokens."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from service.store.database import Database


def _on_database(command: Callable[..., None]) -> Callable[..., None]:
    def remember(context: click.Context, _: object, folder: Path | None) -> None:
        context.meta["data_dir"] = folder

    return click.option(
        "--data-dir",
        type=click.Path(file_okay=False, path_type=Path),
        expose_value=False,
        callback=remember,
        help="The service's data folder, where EVACFLOW_DATABASE_URL is not set.",
    )(command)


def _database() -> "Database":
    from evacflow.errors import EvacflowError
    from service.settings import Settings
    from service.usecases import setup
    from service.usecases.workspace import Workspace

    context = click.get_current_context()
    ws = Workspace.open(Settings.load(data_dir=context.meta["data_dir"]))
    context.call_on_close(ws.close)
    if not ws.database.answers():
        raise EvacflowError("the database does not answer; check EVACFLOW_DATABASE_URL")
    setup.prepare(ws.database)
    return ws.database


def _password() -> str:
    # An option would leave the password in the shell's history and in the list of processes.
    if sys.stdin.isatty():
        return str(click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return sys.stdin.readline().rstrip("\r\n")


@click.group()
def user() -> None:
    """Manage accounts. Once there is one, everyone must log in."""


@user.command("add")
@click.argument("name")
@_on_database
def add_user(name: str) -> None:
    """Make an account. The password is asked for, or read from standard input."""
    from service.usecases import accounts

    click.echo(f"Made the account {accounts.add_user(_database(), name, _password()).name}.")


@user.command("password")
@click.argument("name")
@_on_database
def set_password(name: str) -> None:
    """Change a password, and sign that user out of every browser."""
    from service.usecases import accounts

    accounts.set_password(_database(), name, _password())
    click.echo(f"Changed the password of {name}.")


@user.command("remove")
@click.argument("name")
@_on_database
def remove_user(name: str) -> None:
    """Delete an account and its tokens. Its jobs stay."""
    from service.usecases import accounts

    database = _database()
    accounts.remove_user(database, name)
    click.echo(f"Removed the account {name}.")
    if not accounts.exist(database):
        click.echo("No account is left, so the service now serves its own machine only, with no login.")


@user.command("list")
@_on_database
def list_users() -> None:
    """List the accounts."""
    from service.usecases import accounts

    for account in accounts.users(_database()):
        click.echo(f"{account.name}\t{account.created_at:%Y-%m-%d}")


@click.group()
def token() -> None:
    """Manage API tokens."""


@token.command("add")
@click.argument("name")
@click.option("--label", default="", help="What the token is for.")
@_on_database
def add_token(name: str, label: str) -> None:
    """Print a new token for the account NAME. It cannot be shown again."""
    from service.usecases import accounts

    click.echo(accounts.add_token(_database(), name, label))


@token.command("list")
@_on_database
def list_tokens() -> None:
    """List the tokens: id, account, date and label."""
    from service.usecases import accounts

    for row in accounts.tokens(_database()):
        click.echo(f"{row.id}\t{row.user.name}\t{row.created_at:%Y-%m-%d}\t{row.label}")


@token.command("revoke")
@click.argument("id", type=int)
@_on_database
def revoke_token(id: int) -> None:
    """Make the token with this ID useless."""
    from service.usecases import accounts

    accounts.revoke_token(_database(), id)
    click.echo(f"Revoked token {id}.")


COMMANDS = [user, token]
