"""A division, and the files that the page offers for it."""

import io
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.resources import files

from evenhand.model.instance import Instance
from evenhand.model.result import Result
from evenhand.readers.files.json_text import to_json
from evenhand.readers.files.source import Upload
from evenhand.reports.exports import EXPORTS
from evenhand.reports.html import lists_html, report_html
from evenhand.reports.html.lists import lists_body
from evenhand.reports.html.pages import all_pages, participant_body
from evenhand.reports.result_tables import result_csv, result_xlsx
from evenhand.reports.standing import Standing
from evenhand.web.presets import Preset

_WITHOUT_VALUES = ("lists.html", "report.html")
_EXPORTS = {name + export.ending: export for name, export in EXPORTS.items()}


@dataclass(frozen=True)
class Division:
    instance: Instance
    result: Result
    preset: Preset
    inputs: Mapping[str, Upload]
    """The files that `command` reads, by name."""
    command: str
    is_private: bool
    order: Sequence[str]

    @property
    def about(self) -> tuple[Instance, Result]:
        return self.instance, self.result

    def downloads(self) -> list[str]:
        if self.is_private:
            return list(_WITHOUT_VALUES)
        return [name for name in DOWNLOADS if self.preset.exports or name not in _EXPORTS]

    def lists(self) -> str:
        return lists_body(*self.about, self.preset.lists_by, self.order)

    def own_page(self, index: int) -> str:
        instance, result = self.about
        return participant_body(instance, result, instance.agents[index])


def _zipped(entries: Iterable[tuple[str, bytes]]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, page in entries:
            entry = zipfile.ZipInfo(name)  # Its date is fixed, so that the bytes are.
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, page, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _run_zip(division: Division) -> bytes:
    inputs = ((name, file.content) for name, file in division.inputs.items())
    return _zipped([*inputs, ("command.txt", f"{division.command}\n".encode())])


def _exported(name: str, division: Division) -> bytes:
    return _EXPORTS[name].write(Standing(*division.about))


DOWNLOADS: dict[str, Callable[[Division], bytes]] = {
    "report.html": lambda own: report_html(*own.about, private=own.is_private),
    "lists.html": lambda own: lists_html(*own.about, own.preset.lists_by, own.order),
    "pages.zip": lambda own: _zipped(all_pages(*own.about)),
    "result.xlsx": lambda own: result_xlsx(*own.about),
    "result.csv": lambda own: result_csv(own.instance, own.result),
    "result.json": lambda own: to_json(own.result.to_dict()).encode(),
    "instance.json": lambda own: to_json(own.instance.to_dict()).encode(),
    **{name: partial(_exported, name) for name in _EXPORTS},
    "run.zip": _run_zip,
    "checker.py": lambda _: (files("evenhand") / "checker.py").read_bytes(),
}
