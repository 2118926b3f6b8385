"""From a folder of journals to a grade sheet. Only JSON is read: no student's code is run.

files -> students (`handed_in`) -> columns of answers (`answers`) -> `sheet` and `summary`
"""
