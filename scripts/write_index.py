"""Write results/index.html, which compares all models and scenarios."""

from pathlib import Path

from rnought.job import run_job
from rnought.present.report.html import to_html
from rnought.present.report.index import index_page
from rnought.present.report.results import Results
from rnought.present.report.writer import Writer
from rnought.storage.files import write_text


def main(folders: list[Path], out: Path) -> None:
    page = index_page([Writer(Results(folder)) for folder in folders])
    write_text(out, to_html(page, out.parent))


if __name__ == "__main__":
    run_job(main)
