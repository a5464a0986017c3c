"""Lets commands share groups of options, which Typer cannot do by itself."""

import functools
import inspect
from collections.abc import Callable
from typing import Any


class Group:
    """A command's parameter of such a type stands for all of `parameters()`."""

    @classmethod
    def parameters(cls) -> list[inspect.Parameter]:
        """A dataclass's own fields, unless a subclass says otherwise."""
        return list(inspect.signature(cls).parameters.values())


def expanded(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer must see it, with each group's options among its own."""
    groups, parameters = {}, []
    for parameter in inspect.signature(command).parameters.values():
        kind = parameter.annotation
        if inspect.isclass(kind) and issubclass(kind, Group):
            members = kind.parameters()
            groups[parameter.name] = kind, [member.name for member in members]
            parameters += members
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def call(**values: Any) -> None:
        gathered = {
            name: kind(**{member: values.pop(member) for member in members})
            for name, (kind, members) in groups.items()
        }
        command(**values, **gathered)

    keywords = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in parameters]
    call.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    call.__annotations__ = {each.name: each.annotation for each in parameters}
    return call
