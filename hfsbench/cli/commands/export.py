"""Save any instance as YAML, JSON or a template workbook."""

from hfsbench.cli.arguments import refuse_to_replace, split_options
from hfsbench.cli.terminal import say
from hfsbench.cli.usage import Parser
from hfsbench.errors import InputError
from hfsbench.shell import user_path


def run(arguments: list[str]) -> int:
    """Load the instance and write it."""
    parser = Parser("export", __doc__)
    parser.add_argument("source", metavar="SOURCE", help="a built-in name, SET/NAME or a file")
    parser.add_argument("file", metavar="FILE", help="what to write: NAME.yaml, .json or .xlsx")
    parser.add_argument("options", nargs="*", default=[], metavar="instance.OPTION=VALUE")
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")
    flags = parser.parse_intermixed_args(arguments)
    words = [flags.source, flags.file, *flags.options]
    names, options = split_options(words)
    if len(names) != 2:
        raise InputError(
            f"Expected SOURCE FILE and options such as instance.seed=1, not: {' '.join(words)}"
        )
    path = user_path(names[1])
    if path.suffix.lower() not in (".yaml", ".yml", ".json", ".xlsx"):
        raise InputError(
            f"Cannot tell the format of {path}: end its name with .yaml, .json or .xlsx."
        )
    refuse_to_replace(path, flags.force)

    from hfsbench.instances.load import load
    from hfsbench.instances.saving import save

    instance = load(names[0], **options)
    if path.suffix.lower() == ".xlsx":
        from hfsbench.instances.spreadsheets.template.writer import save_template

        save_template(instance, path)
    else:
        save(instance, path)
    say(f"Saved {instance.name} ({instance.n_jobs} jobs, {instance.n_stages} stages) in {path}")
    for note in instance.notes:
        say(f"Note: {note}")
    return 0
