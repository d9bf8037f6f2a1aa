"""Which models a run analyses, and what it says when it fails. Like stages.py, it is light."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml

CONFIG_KEYS = ("models", "chunk_size")
_EXAMPLE = "Write each setting on a line of its own, as in `models: [kenya, ghana]`."
# A model's results would collide with these, or Snakemake would read its name as a pattern.
_UNUSABLE_NAME = re.compile(r"(?i)logs|readme\.md|index\.html|summary\.(csv|txt)|.*[{}\n].*")


def read_config(path: Path = Path("config/config.yaml")) -> dict[str, Any]:
    """Snakemake's `configfile` would refuse a file of comments, and run templates in one."""
    if not path.is_file():
        return {}
    try:
        config = yaml.safe_load(path.read_bytes()) or {}
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}," if mark else ""
        raise SystemExit(f"{path.as_posix()}{place} is not valid YAML. {_EXAMPLE}") from None
    if not isinstance(config, dict):
        raise SystemExit(f"{path.as_posix()} has no keys. {_EXAMPLE}")
    return config


def select_models(config: Mapping[str, Any]) -> list[str]:
    """The folders of config/models, or those of them that config.yaml lists."""
    found = sorted(path.name for path in Path("config/models").glob("[!.]*") if path.is_dir())
    if not found:
        raise SystemExit(
            f"There is no model in {Path('config/models').resolve()}. A model is a folder there "
            "with model.yaml and parameters.csv; `rnought init STUDY` writes one to start from."
        )
    asked = config.get("models") or found
    asked = [str(name) for name in (asked if isinstance(asked, list) else [asked])]
    problems = [_unknown("key", key, CONFIG_KEYS) for key in config if key not in CONFIG_KEYS]
    problems += [_unknown("model", name, found) for name in asked if name not in found]
    size = config.get("chunk_size", 1)
    if type(size) is not int or size < 1:
        problems.append(f"chunk_size: {size} is not a whole number above 0")
    if problems:
        raise SystemExit(
            "\n  ".join(["config/config.yaml, or --config, needs mending:", *problems])
        )
    if unusable := list(filter(_UNUSABLE_NAME.fullmatch, asked)):
        raise SystemExit(
            f"config/models/{unusable[0]} cannot be the name of a model. Rename the folder, "
            "using letters, digits, - and _."
        )
    return list(dict.fromkeys(asked))


def _unknown(kind: str, word: object, known: list[str] | tuple[str, ...]) -> str:
    close = get_close_matches(str(word), known, n=1)
    hint = f'did you mean "{close[0]}"?' if close else f"the {kind}s are {', '.join(known)}"
    return f'there is no {kind} "{word}"; {hint}'


def failures(since: float) -> str:
    """The errors that this run's jobs logged, since in the terminal they have scrolled away."""
    messages = []
    for log in sorted(Path("results").glob("**/logs/**/*.log")):
        if log.stat().st_mtime >= since:
            text = "\n" + log.read_text(encoding="utf-8", errors="replace")
            if error := text.partition("\nERROR ")[2]:
                messages.append(f"{error.rstrip()}\n(from {log.as_posix()})\n")
    return "\n".join(
        [
            "\nThe run did not finish.\n",
            *messages,
            "Mend this and run again: finished work is kept. Until then, results/index.html and a",
            "failed model's results may date from an earlier run. With --keep-going the other",
            "models finish.\n",
        ]
    )
