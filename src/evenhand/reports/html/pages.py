"""A page for each participant, which names nobody else and holds nobody else's values."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence

from evenhand.model.instance import Instance
from evenhand.model.result import Result
from evenhand.reports.explanation import Explainer
from evenhand.reports.html.rendering import document, render
from evenhand.reports.prose import Explanation
from evenhand.reports.tabular import Column, NamedTable, csv_file

INDEX = "_index.csv"
_STEM_BYTES = 80
_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d|index")


def own_page(explanation: Explanation) -> bytes:
    body = render("participant.html", explanation=explanation)
    return document(f"For {explanation.name}", body)


def participant_body(instance: Instance, result: Result, name: str) -> str:
    explanation = Explainer(instance, result).explain(name)
    return render("participant.html", explanation=explanation)


def all_pages(instance: Instance, result: Result) -> Iterator[tuple[str, bytes]]:
    """Each file's name and content: the pages, then a table that says whose each is."""
    explainer = Explainer(instance, result)
    files = list(zip(instance.agents, file_names(instance.agents), strict=True))
    for name, file in files:
        yield file, own_page(explainer.explain(name))
    yield INDEX, csv_file(NamedTable("Pages", [Column("agent"), Column("file")], files))


def file_names(names: Sequence[str]) -> list[str]:
    """Names of letters, digits and hyphens, distinct even where a file system ignores case.

    Names that would coincide are numbered after a "_", which no name keeps. So are those that
    Windows reserves, and "index", which a web server would show to everyone.
    """
    stems = [_stem(name) for name in names]
    keys = [unicodedata.normalize("NFKD", stem.upper().casefold()) for stem in stems]
    uses, seen, files = Counter(keys), Counter[str](), []
    for stem, key in zip(stems, keys, strict=True):
        seen[key] += 1
        numbered = uses[key] > 1 or _DEVICES.fullmatch(key)
        files.append(f"{stem}_{seen[key]}.html" if numbered else f"{stem}.html")
    return files


def _stem(name: str) -> str:
    letters = unicodedata.normalize("NFKC", name)
    kept = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in letters)
    stem = "-".join(kept.split()).encode()[:_STEM_BYTES].decode(errors="ignore")
    return stem.rstrip("-") or "participant"
