"""The cells of a table file."""

from evenhand.formats.source import File, fetch


def read_rows(file: File, sheet: str | None = None) -> list[list[str]]:
    """The cells of a table as text. `Problem.cell` indexes these rows."""
    import csv
    import io

    text = fetch(file).content.decode("utf-8-sig")
    tabs = "\t" in text.partition("\n")[0]
    return list(csv.reader(io.StringIO(text, newline=""), delimiter="\t" if tabs else ","))
