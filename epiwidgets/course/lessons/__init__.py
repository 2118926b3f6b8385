"""The exercises, quizzes and predictions of each lesson, one module to a lesson."""
