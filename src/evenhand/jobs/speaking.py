"""Putting an instance into the words of a job, or of the page."""

from dataclasses import replace

from evenhand.model.instance import Instance
from evenhand.model.messages import spoken
from evenhand.model.vocabulary import Vocabulary


def in_words(instance: Instance, vocabulary: Vocabulary) -> Instance:
    """The instance with its notes in these words. Its clashes and reports will use them too."""
    if vocabulary == instance.vocabulary:
        return instance
    return replace(
        instance,
        vocabulary=vocabulary,
        notes=tuple(spoken(note, vocabulary) for note in instance.notes),
        warnings=tuple(spoken(warning, vocabulary) for warning in instance.warnings),
    )
