"""`symrel example`."""

from __future__ import annotations

from pathlib import Path

from symrel.errors import InputError, located, suggest

_PACKAGE = Path(__file__).parent.parent


def run(name: str, output: Path | None) -> int:
    # A wheel holds the studies inside the package. In a checkout they lie beside it.
    folder = _PACKAGE / "studies" if (_PACKAGE / "studies").is_dir() else _PACKAGE.parent / "derivations"
    examples = {each.stem: each for each in (_PACKAGE / "cli" / "starter.toml", *sorted(folder.glob("*.toml")))}
    if (stem := name.removesuffix(".toml")) not in examples:
        raise InputError(f"there is no example '{name}'", suggest(stem, examples))
    target = (output or Path()) / f"{stem}.toml" if output is None or output.is_dir() else output
    with located(str(target)):
        try:
            with target.open("xb") as file:
                file.write(examples[stem].read_bytes())
        except FileExistsError:
            raise InputError("this file is there already", "Choose another name with -o.") from None
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}") from None
    print(f"Wrote {target}. Next: symrel check {target}")
    print(f"Other examples: {', '.join(each for each in examples if each != stem)}.")
    return 0
