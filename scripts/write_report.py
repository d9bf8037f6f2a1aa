"""Write report.html and report.tex for one model, from its result files."""

from pathlib import Path

from rnought.job import run_job
from rnought.present.report.html import to_html
from rnought.present.report.model_report import model_report
from rnought.present.report.results import Results
from rnought.present.report.tex import to_tex
from rnought.present.report.writer import Writer
from rnought.storage.files import write_text


def main(captions: Path, out: Path) -> None:
    report = model_report(Writer(Results(out), captions))
    write_text(out / "report.html", to_html(report, out))
    write_text(out / "report.tex", to_tex(report))


if __name__ == "__main__":
    run_job(main)
