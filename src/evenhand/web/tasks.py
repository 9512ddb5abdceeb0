"""What a job can do: read the input, divide it, or check a result against it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from evenhand.api.allocate import allocate_within
from evenhand.api.verify import verify_within
from evenhand.clock import DEFAULT_TIME_LIMIT, Clock
from evenhand.model.errors import InputError, Problem, VerificationError, printable
from evenhand.model.instance import Instance
from evenhand.model.result import RESULT_FORMAT, Result
from evenhand.model.wording import listing
from evenhand.readers.allocation import read_earlier
from evenhand.readers.files.json_text import to_json
from evenhand.readers.files.source import Upload, read_json
from evenhand.reports.html.overview import report_body
from evenhand.reports.prose import unmarked
from evenhand.reports.verdict import verdict
from evenhand.web.downloads import Division
from evenhand.web.limits import MOST_SECONDS
from evenhand.web.messages import Message, described
from evenhand.web.reading import loaded, shown_reading
from evenhand.web.review import SHOWN_GOODS
from evenhand.web.run import DIVIDING
from evenhand.web.submission import Submission


@dataclass(frozen=True)
class Answer:
    shown: dict[str, Any]
    """For the page's script."""
    division: Division | None = None
    """For the downloads."""


def time_limit(submission: Submission) -> float:
    seconds = submission.whole("time_limit")
    if seconds is not None and seconds > MOST_SECONDS:
        message = (
            f"{seconds:,} is past the page's limit of {MOST_SECONDS} seconds. "
            "Lower it, or use the command evenhand allocate."
        )
        raise InputError(Problem("--time-limit", message))
    return DEFAULT_TIME_LIMIT if seconds is None else seconds


def read(submission: Submission, clock: Clock) -> Answer:
    return Answer(shown_reading(submission))


def _newcomers(instance: Instance, result: Result, keep: Upload | None) -> Iterator[Message]:
    """The report says who moved. Whoever came late wants to know where they went."""
    known = read_earlier(instance, keep)[0] if keep else instance.agent_index
    for name in (name for name in instance.agents if name not in known):
        gets = listing(result.bundles[name], SHOWN_GOODS)
        yield {"message": printable(f"{name} is new, and gets {gets}.")}


def divide(submission: Submission, clock: Clock) -> Answer:
    run, instance = loaded(submission)
    voice, dividing = submission.voice, submission.arguments(*DIVIDING)
    if "keep" in submission.files:
        dividing["keep"] = submission.files["keep"]
    clock.progress("Dividing")
    result = allocate_within(clock, instance, **dividing)
    clock.progress("Writing the report")
    run = run.for_command(dividing | submission.arguments("time_limit"))
    files = {} if submission.is_private else dict(run.files().values())
    command = "" if submission.is_private else run.command()
    division = Division(
        instance, result, voice.preset, files, command, submission.is_private, run.order
    )
    shown: dict[str, Any] = {
        "html": report_body(instance, result, private=submission.is_private),
        "downloads": division.downloads(),
        "command": command,
        "stopped": result.stopped,
    }
    if not submission.is_private:
        bundles = {name: {"bundle": bundle} for name, bundle in result.bundles.items()}
        shown["bundles"] = to_json({"format": RESULT_FORMAT, "agents": bundles})
        shown["remedies"] = [*_newcomers(instance, result, dividing.get("keep"))] + [
            {"message": printable(unmarked(f"{finding.fact} {finding.remedy}")), "fixes": [fix]}
            for finding in verdict(instance, result).findings
            if finding.fix and (fix := voice.fix(finding.fix, submission.fields))
        ]
    return Answer(shown, division)


def check(submission: Submission, clock: Clock) -> Answer:
    if "result" not in submission.files:
        raise InputError("There is no result to check. Choose its JSON file.")
    instance, data = loaded(submission)[1], read_json(submission.files["result"])
    clock.progress("Checking the proofs")
    checked = verify_within(Clock(), instance, data)
    return Answer({"verdict": printable(" ".join([checked.opening, *checked.verdict]))})


TASKS: dict[str, Callable[[Submission, Clock], Answer]] = {
    "read": read,
    "divide": divide,
    "check": check,
}


def perform(task: str, submission: Submission, clock: Clock) -> Answer:
    try:
        return TASKS[task](submission, clock)
    except TimeoutError as error:
        return Answer(described([str(error)], submission.voice))
    except (InputError, VerificationError) as error:
        refuted = {"refuted": True} if isinstance(error, VerificationError) else {}
        return Answer(refuted | described(error.problems, submission.voice, submission.fields))
