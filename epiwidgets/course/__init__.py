"""The course: its catalogue, and the exercises, quizzes and predictions that lessons use."""
