"""Write the table of R0 and the most influential parameters of every model and scenario."""

from pathlib import Path

from rnought.job import run_job
from rnought.present.report.summary import read_summary, summary_text
from rnought.storage.files import write_text
from rnought.storage.schemas.summary import SUMMARY
from rnought.storage.writing import write_table


def main(r0: list[Path], out: Path) -> None:
    summaries = [read_summary(file.parent) for file in r0]
    write_table(out / "summary.csv", [summary.row() for summary in summaries], SUMMARY)
    write_text(out / "summary.txt", summary_text(summaries, out))


if __name__ == "__main__":
    run_job(main)
