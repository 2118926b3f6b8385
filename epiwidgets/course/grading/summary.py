"""The class's page: which questions it missed, and how its predictions spread."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import groupby

from epiwidgets.course.faces import inline
from epiwidgets.course.grading.answers import Column, is_date
from epiwidgets.course.grading.handed_in import HandedIn
from epiwidgets.course.grading.sheet import totals
from epiwidgets.course.grading.spread import spread
from epiwidgets.course.page import page
from epiwidgets.course.predictions import Prediction
from epiwidgets.course.quizzes import Quiz

SELF_REPORTED = (
    "Journals are self-reported: students can edit them, and can open every solution. "
    "They show what to teach next and who took part. They do not prove who knows what."
)
_LABELS = {"quizzes": "Quiz", "exercises": "Exercise", "predictions": "Prediction"}
_MOST_MISSED = 8


def summary(handed_in: HandedIn, columns: Sequence[Column]) -> str:
    """Return the page. Names are folded away at its end, so that it can be shown to the class."""
    size = len(handed_in.journals)
    parts = [
        f"<h1>How the class answered</h1><p>{size} student{'s' * (size != 1)}. "
        f"Files skipped: {len(handed_in.skipped) or 'none'}.</p>"
        f'<p class="notice">{SELF_REPORTED}</p>',
        _most_missed(columns),
    ]
    for lesson, asked in groupby(enumerate(columns), key=lambda item: item[1].lesson):
        title = f"Lesson {lesson.number}. {lesson.question}" if lesson else "Your own questions"
        parts.append(f"<h2>{escape(title)}</h2>")
        parts += [_question(place, column, size) for place, column in asked]
    rows = {student: totals(student, columns) for student in handed_in.journals}
    table = _table(
        ["Student", *(heading.capitalize() for heading in totals("", columns))],
        ([escape(student), *map(str, counts.values())] for student, counts in rows.items()),
    )
    parts.append(f"<h2>Names</h2><details><summary>Each student</summary>{table}</details>")
    if handed_in.skipped:
        items = "".join(f"<li>{escape(reason)}</li>" for reason in handed_in.skipped)
        parts.append(f"<details><summary>Files skipped</summary><ul>{items}</ul></details>")
    return page("How the class answered", f"<main>{''.join(parts)}</main>")


def _most_missed(columns: Sequence[Column]) -> str:
    marked = [item for item in enumerate(columns) if item[1].kind != "predictions"]
    ranked = sorted((item for item in marked if item[1].missed), key=lambda item: -item[1].missed)
    rows = [
        [
            f'<a href="#q{place}">{inline(column.question)}</a>',
            f"{column.missed}&nbsp;of&nbsp;{len(column.answers)}",
            "".join(f"{inline(error)} ({n})" for error, n in column.errors.most_common(1)),
        ]
        for place, column in ranked[:_MOST_MISSED]
    ]
    if not rows:
        return ""
    return (
        '<h2>Most missed</h2><p class="aside">Missed means not right at the first try, or helped '
        "by a hint or the solution.</p>" + _table(["Question", "Missed", "Commonest error"], rows)
    )


def _question(place: int, column: Column, size: int) -> str:
    show = {"quizzes": _quiz, "exercises": _exercise, "predictions": _prediction}[column.kind]
    name = "" if column.key == column.question else f" · {escape(column.key)}"
    return (
        f'<section class="ew-card question" id="q{place}"><p><span class="ew-label">'
        f"{_LABELS[column.kind]}{name} · {len(column.answers)} of {size} answered</span> "
        f"<b>{inline(column.question)}</b></p>{show(column) if column.answers else ''}</section>"
    )


def _quiz(column: Column) -> str:
    answers = column.answers.values()
    if isinstance(column.source, Quiz):
        options, right = list(column.source._replies), column.source._answer
    else:
        found = [each["tried"][-1] for each in column.records if each.get("correct") is True]
        words = Counter(each for each in found if isinstance(each, str))
        options, right = [], max(words, key=words.__getitem__, default="The right option")
    counts = Counter(dict.fromkeys(options, 0))
    counts.update(answer.errors[0] if answer.errors else right for answer in answers)
    tones = {option: "right" if option == right else "wrong" for option in counts}
    done = sum(answer.done for answer in answers)
    return (
        _bars(counts, tones, len(answers))
        + f'<p class="aside">First choices. {done} of {len(answers)} found it in the end.</p>'
    )


def _exercise(column: Column) -> str:
    answers = column.answers.values()
    solved = [answer for answer in answers if answer.done]
    counts = {
        "Solved at the first try": sum(each.first_time for each in solved),
        "Solved with more tries or hints": sum(
            not (each.first_time or each.saw_solution) for each in solved
        ),
        "Solved after seeing the solution": sum(each.saw_solution for each in solved),
        "Not solved": len(answers) - len(solved),
    }
    tones = dict(zip(counts, ("right", "right", "", "wrong"), strict=True))
    items = "".join(f"<li>{inline(error)} ({n})</li>" for error, n in column.errors.most_common(5))
    mistakes = f'<p class="aside">Replies to mistakes:</p><ul>{items}</ul>' if items else ""
    return _bars(counts, tones, len(answers), signs=False) + mistakes


def _prediction(column: Column) -> str:
    guesses = [answer.guess for answer in column.answers.values()]
    kind, unit = column.usual("kind", str), column.usual("unit", str) or ""
    options: tuple[str, ...] = ()
    if isinstance(column.source, Prediction):
        kind, unit, options = column.source._kind, column.source._unit, column.source._options
    truth = column.usual("truth", str | float)
    if kind in ("number", "date"):
        suits = is_date if kind == "date" else lambda value: isinstance(value, float)
        if usable := list(filter(suits, guesses)):
            sentence, picture = spread(usable, truth if suits(truth) else None, kind, unit)
            return f"{picture}<p>{escape(sentence)}</p>"
    if kind == "choice":
        counts = Counter(dict.fromkeys(options, 0))
        counts.update(map(str, guesses))
        return _bars(counts, {str(truth): "right"}, len(guesses))
    # In the alphabet's order, not the students', so that nobody can be picked out.
    items = "".join(
        f'<li class="written">{escape(each)}</li>' for each in sorted(map(str, guesses))
    )
    return f"<details><summary>What they wrote</summary><ul>{items}</ul></details>"


def _bars(
    counts: Mapping[str, int], tones: Mapping[str, str], whole: int, *, signs: bool = True
) -> str:
    rows = "".join(
        f"<tr><td>{'✓ ' * (signs and tones.get(words) == 'right')}{inline(words)}</td><td>"
        f'<span class="bar {tones.get(words, "")}" style="width:{80 * count / whole:.0f}%"></span>'
        f"{count}</td></tr>"
        for words, count in counts.items()
    )
    return f'<table class="bars">{rows}</table>'


def _table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """Write a table whose cells are escaped already."""
    head = "".join(f'<th scope="col">{heading}</th>' for heading in headings)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return (
        '<div class="wide" tabindex="0" role="group" aria-label="Table">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )
