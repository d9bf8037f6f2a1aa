"""A small model and its table, to be spelled in many ways."""

import io

import openpyxl

MODEL = """\
time_unit: day
equations:
  S: Lambda - beta_h*S*I - mu*S
  I: beta_h*S*I - (gamma + mu)*I
infected: [I]
"""
VALUES = {"Lambda": 12.5, "beta_h": 0.0002, "gamma": 0.25, "mu": 0.01, "S(0)": 990, "I(0)": 10}
ROWS = [f"{name},{value}" for name, value in VALUES.items()]
TABLE = "\n".join(["name,value", *ROWS, ""])


def with_row(header, row):
    """The table with another header, and this row in place of the one of the same name."""
    padding = "," * (header.count(",") - 1)
    others = [line + padding for line in ROWS if line.split(",")[0] != row.split(",")[0]]
    return "\n".join([header, row, *others, ""])


def baseline(folder):
    return folder.scenarios["baseline"].values


def warnings_of(folder):
    return "\n".join(map(str, folder.warnings))


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def write_files(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder
