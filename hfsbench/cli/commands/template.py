"""Write a workbook to fill in, or any instance as one."""

from dataclasses import replace

from hfsbench.cli.arguments import refuse_to_replace, split_options
from hfsbench.cli.terminal import say
from hfsbench.cli.usage import Parser
from hfsbench.errors import InputError
from hfsbench.shell import command_line, user_path

_EXAMPLE = "print_shop"


def run(arguments: list[str]) -> int:
    """Write the workbook."""
    parser = Parser("template", __doc__)
    parser.add_argument("file", metavar="FILE.xlsx", help="what to write")
    parser.add_argument(
        "settings",
        nargs="*",
        default=[],
        metavar="instance=SOURCE | instance.OPTION=VALUE",
        help=f"what to fill it with; by default the example {_EXAMPLE}",
    )
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")
    flags = parser.parse_intermixed_args(arguments)
    sources, options = split_options(flags.settings)
    path = user_path(flags.file)
    if len(sources) > 1:
        raise InputError(f"A template holds one instance, not: {' '.join(sources)}")
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"End the name {path} with .xlsx.")
    refuse_to_replace(path, flags.force)

    from hfsbench.instances.load import load
    from hfsbench.instances.spreadsheets.template.writer import save_template

    instance = load(sources[0] if sources else _EXAMPLE, **options)
    if sources:
        for note in instance.notes:
            say(f"Note: {note}")
    # How the source was read would no longer be true of the workbook, once that is edited.
    notes = tuple(note for note in instance.notes if not note.startswith(("Read ", "Left out")))
    name = instance.name if sources else path.stem
    save_template(replace(instance, name=name, notes=notes), path)
    inspect = command_line(["hfsbench", "inspect", str(path)])
    say(f"Wrote {path}, filled with {instance.name}. After editing it: {inspect}")
    return 0
