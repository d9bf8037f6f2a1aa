"""Join tables that have the same columns into one. Each was validated when it was written."""

from pathlib import Path

from rnought.job import run_job
from rnought.storage.files import write_text


def main(parts: list[Path], out: Path) -> None:
    tables = [part.read_text(encoding="utf-8").partition("\n") for part in parts]
    headers = {header for header, _, _ in tables}
    if len(headers) != 1:
        raise ValueError(f"the parts of {out} have different columns")
    write_text(out, headers.pop() + "\n" + "".join(rows for _, _, rows in tables))


if __name__ == "__main__":
    run_job(main)
