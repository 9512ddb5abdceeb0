"""Suggest a `--scale` for answers in words, and question one. No reading rests on this."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from evenhand.model.errors import quote
from evenhand.readers.advice import masked, written
from evenhand.readers.names import some, text_of
from evenhand.readers.options import FORBIDDEN, PAIR_RULES
from evenhand.readers.tables import words
from evenhand.readers.tables.columns import Columns

REFUSAL = -9.0
_STRONG = "very|really|strongly|extremely|highly|definitely|absolutely|totally|super|most|much"
_WEAK = "somewhat|slightly|fairly|mildly|moderately|a (little|bit)|probably|quite"
_NOT = r"not|no|\w+n.t|dont"
_BAD = (
    "dislike|disagree|dissatisfied|poor|bad|unwanted|uninterested|uninteresting|unhappy|unlikely"
    "|undesirable|unimportant|boring|reluctant"
)
_GOOD = (
    "yes|y|true|x|like|good|interested|interesting|willing|available|high|agree|keen|want|wanted"
    "|happy|satisfied|likely|important|useful|needed|can|free|ja|oui|sí"
)
_LEVELS = (
    (
        REFUSAL,
        r"^(no|n|false|nein|non|busy|no way|no,? thanks)$|never|cannot|can.?t|impossible|unable"
        r"|unavailable|unwilling|unacceptable|ineligible"
        r"|not (available|applicable|possible|eligible|qualified|willing|able|acceptable)",
    ),
    (
        2,
        r"neutral|neither|indifferent|no (preference|opinion)|not sure|unsure|n.t (care|mind|know)",
    ),
    (1, r"^\(.*\)$|if (need|needed|necessary|required|i must)|pinch|last resort"),
    (-2, rf"hate|worst|least|awful|terrible|at all|({_STRONG}) (not|{_BAD})"),
    (-0.5, rf"({_NOT}) ({_STRONG}|so|too)|({_WEAK}) (not|{_BAD})"),
    (-1, rf"{_NOT}|none|{_BAD}"),
    (0.5, "very low|lowest"),
    (1, "low|slightly|little"),
    (2.5, _WEAK),
    (2, "maybe|perhaps|medium|average|consider|ok|okay|fine|fair|acceptable|possible|meh"),
    (5, "extremely|best|top|favou?rite|highest|essential|strongly prefer(red)?"),
    (4, f"love|excellent|great|eager|enthusiastic|prefer|preferred|ideal|{_STRONG}"),
    (3, _GOOD),
)


def level(key: str) -> float | None:
    """How much an answer wants a good, to put answers in order; None if that is not known."""
    text = key[:200]
    return next((n for n, own in _LEVELS if re.search(rf"(?<!\w)({own})(?!\w)", text)), None)


def label_level(key: str) -> float | None:
    return level(re.sub(r"^\W*\d+\W*", "", key))


def rule(key: str) -> str | None:
    return words.pair_rule(words.squashed(key))


def rises(keys: Sequence[str]) -> bool | None:
    """Whether labels such as "1 - Poor" get better with their number; None if they do not show."""
    pairs = [(words.label_number(key) or 0, label_level(key)) for key in keys]
    known = sorted((number, own) for number, own in pairs if own is not None)
    if len(known) == 1 and len(keys) > 1:
        (number, own), numbers = known[0], [number for number, _ in pairs]
        if (own < 0 or own > 3) and number in (min(numbers), max(numbers)):
            return (own < 0) == (number == min(numbers))
    return None if not known or known[0][1] == known[-1][1] else known[0][1] < known[-1][1]


def suggested(
    keys: Sequence[str], given: Mapping[str, float | str], ranks: bool, refusal: float | str
) -> dict[str, float | str]:
    """`given` with a worth for each of `keys`. Words whose order is not known get the same one."""
    levels = {key: level(key) for key in keys if not rule(key)}
    if None in levels.values():
        levels = {key: 2 if own is None or own > 0 else own for key, own in levels.items()}
    steps = sorted({own for own in levels.values() if own is not None and own != REFUSAL})
    first = (
        0 if steps[:1] and steps[0] < 0 and len(steps) > 1 and REFUSAL not in levels.values() else 1
    )
    scale = dict(given)
    for key in sorted(keys, key=lambda key: -(levels.get(key) or 2 * REFUSAL)):
        if (own := levels.get(key)) is None or own == REFUSAL:
            scale[key] = rule(key) or refusal
        elif any(not isinstance(worth, str) for worth in given.values()) and not ranks:
            scale[key] = _between(own, given)
        elif own < 0 and steps[-1] < 0 and len(steps) == 1:
            scale[key] = 0.0
        else:
            scale[key] = float(len(steps) - steps.index(own) if ranks else first + steps.index(own))
    return scale


def _between(own: float, given: Mapping[str, float | str]) -> float:
    """A worth that keeps its place among the words that have one."""
    known = [(level(k), w) for k, w in given.items() if not isinstance(w, str)]
    below = max((w for other, w in known if other is not None and other <= own), default=0.0)
    above = min((w for other, w in known if other is None or other >= own), default=below + 2)
    return round((below + above) / 2, 3)


def as_text(scale: Mapping[str, float | str]) -> str:
    return ",".join(f"{masked(key)}={text_of(worth)}" for key, worth in scale.items())


def warn_of_scale(
    columns: Columns, used: Mapping[str, float | str], labels: list[str], minimums: bool
) -> None:
    """Signs that the words got worths that their writers did not mean."""
    table, options = columns.table, columns.options
    scale = options.scale or {}
    refused = [key for key in labels if label_level(key) == REFUSAL]
    refused += [k for k, worth in used.items() if worth not in PAIR_RULES and level(k) == REFUSAL]
    forced = minimums or options.min_goods or options.fill or "min_goods" in columns.settings
    if refused and (forced or options.ranked or any(used.get(key) for key in refused)):
        fix = {"scale": as_text({**scale, **dict.fromkeys(refused, FORBIDDEN)})}
        table.warn(
            f"Someone may be given a good that they marked {quote(refused[0])}. "
            f"Use {written(**fix)} to rule that out.",
            **fix,
        )
    worths = Counter(worth for key, worth in used.items() if worth and not isinstance(worth, str))
    if len(worths) == 1 and worths.total() > 1 and any(level(k) is None for k in used):
        same = [key for key, worth in used.items() if worth in worths]
        table.warn(f"{some(same)} are all worth the same. If one is better, raise it in --scale.")
    if options.ranked and len(labels) > 1 and rises(labels):
        scores = {k: float(words.label_number(k) or 0) for k in labels}
        scores = dict(sorted(scores.items(), key=lambda item: item[1]))
        fix = {"scale": as_text({**scale, **scores})}
        best = min(labels, key=scores.__getitem__)
        table.warn(
            f"{quote(best)} counts as the best. If it is the worst, use {written(**fix)} in place "
            "of the option for ranks.",
            ranks=False,
            **fix,
        )
