"""Marks the lessons' exercises. Each check tries an answer out, and says where it goes wrong."""

from importlib import import_module

from marking.tools import WrongAnswer

__all__ = ["WrongAnswer", "mark"]


def mark(exercise: str, answer: object) -> None:
    """Print "correct" or "not yet", or raise WrongAnswer. `exercise` is a number like "2.1"."""
    lesson, number = exercise.split(".")
    check = import_module(f"marking.lesson_{lesson}").CHECKS[int(number) - 1]
    try:
        if answer is None:
            raise NotImplementedError
        check(answer)
    except NotImplementedError:
        print(f"Exercise {exercise}: not yet. Fill in the cell above, run it, then run this one.")
    else:
        print(f"Exercise {exercise}: correct.")
