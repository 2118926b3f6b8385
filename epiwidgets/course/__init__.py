"""The course: its catalogue, and the exercises, quizzes and predictions that lessons use.

Jupyter's server imports this package, so NumPy, pandas and the widgets load only when needed.
"""

from epiwidgets.course.contents import lesson
from epiwidgets.course.exercises import exercise
from epiwidgets.course.predictions import Prediction
from epiwidgets.course.quizzes import Quiz

__all__ = ["Prediction", "Quiz", "exercise", "lesson"]
