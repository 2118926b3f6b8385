"""Print pip requirements that pin each dependency to the floor declared in pyproject.toml."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
notebook = [requirement for requirement in extras["test"] if requirement.startswith("notebook")]
for requirement in project["dependencies"] + extras["project"] + notebook:
    print(requirement.replace(">=", "=="))
