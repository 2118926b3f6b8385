"""Twenty students run lesson 4 at once on a real JupyterHub, beside one student alone.

Each has a server and a kernel, reached through the hub's proxy with their own token. They run
every cell, then a 30-run fit, and answer a question with their own name. No browser draws the
widgets, since that work falls on the students' computers. docs/hub.md says what to install.
"""

import argparse
import json
import math
import os
import sys
import tempfile
import threading
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median

import psutil
import websocket
from local_hub import Hub, running_hub, session
from timing import verdict

from epiwidgets.course.catalogue import LESSONS

CLASS_SIZE = 300
MB = 1e6
FIT = """
import epiwidgets as ew
ew.fit(ew.SIRD(), ew.load("Italy").between("2020-02-10", "2020-03-11"), runs=30, seed=0)
"""
SIGN = "ew.Prediction('Who are you?', kind='text', name='who').record({name!r})"


@dataclass(frozen=True)
class Visit:
    """What one student's visit cost."""

    sign_in: float
    lesson: float
    cpu: float
    resident: float
    proportional: float
    errors: list[str]
    own_journal: bool


class Student:
    """One student's server, used as their browser would use it."""

    def __init__(self, hub: Hub, name: str) -> None:
        self.hub, self.name = hub, name
        self.url = f"{hub.url}/user/{name}"
        self.token = hub.api("POST", f"users/{name}/tokens").json()["token"]
        self.http = session(self.token)

    def call(self, method: str, path: str, **options: object) -> dict:
        reply = self.http.request(method, f"{self.url}/{path}", timeout=600, **options)
        reply.raise_for_status()
        return reply.json()

    def sign_in(self) -> psutil.Process:
        self.hub.api("POST", f"users/{self.name}/server")
        for _ in range(1200):
            server = self.hub.api("GET", f"users/{self.name}").json()["servers"][""]
            if server["ready"]:
                self.http.get(f"{self.url}/lab", timeout=600).raise_for_status()
                self.call("GET", "epiwidgets/course")
                return psutil.Process(server["state"]["pid"])
            time.sleep(0.5)
        raise TimeoutError(f"{self.name}'s server did not start")

    def run_lesson(self, number: int) -> list[str]:
        """Start the lesson's kernel and run its cells. Return the errors that they showed."""
        path = f"my-lessons/{LESSONS[number].file_name}"
        cells = self.call("GET", f"api/contents/{path}")["content"]["cells"]
        sources = [cell["source"] for cell in cells if cell["cell_type"] == "code"]
        opened = self.call("POST", "api/sessions", json={"path": path, "type": "notebook"})
        channels = websocket.create_connection(
            f"ws{self.url.removeprefix('http')}/api/kernels/{opened['kernel']['id']}/channels",
            header=[f"Authorization: token {self.token}"],
            http_no_proxy=["127.0.0.1"],
            skip_utf8_validation=True,
            timeout=900,
        )
        try:
            sources += [FIT, SIGN.format(name=self.name)]
            return [error for source in sources for error in _execute(channels, source)]
        finally:
            channels.close()

    def has_own_journal(self) -> bool:
        """Say whether the server and the file both hold this student's answer."""
        file = self.hub.homes / self.name / "my-lessons" / "journal.json"
        journals = [self.call("GET", "epiwidgets/work")["journal"], json.loads(file.read_bytes())]
        return all(
            [entry["value"]["guess"] for entry in journal["entries"]["predictions"].values()]
            == [self.name]
            for journal in journals
        )


def _execute(channels: websocket.WebSocket, code: str) -> list[str]:
    header = {"msg_id": uuid.uuid4().hex, "msg_type": "execute_request", "version": "5.3"}
    request = {"header": header, "parent_header": {}, "metadata": {}, "channel": "shell"}
    channels.send(json.dumps({**request, "content": {"code": code, "silent": False}}))
    errors = []
    while True:
        frame = channels.recv()
        if isinstance(frame, bytes):  # A widget's arrays.
            continue
        message = json.loads(frame)
        content = message["content"]
        if message["msg_type"] == "error":
            errors.append(f"{content['ename']}: {content['evalue']}")
        elif content.get("name") == "stderr" and "Traceback" in content["text"]:
            errors.append(content["text"])
        ours = message["parent_header"].get("msg_id") == header["msg_id"]
        if ours and content.get("execution_state") == "idle":
            return errors


def attend(hub: Hub, names: list[str], lesson: int) -> list[Visit]:
    """Have students sign in together, start the lesson together, and be measured together."""
    together = threading.Barrier(len(names))

    def visit(name: str) -> Visit:
        student = Student(hub, name)
        start = time.perf_counter()
        server = student.sign_in()
        signed_in = time.perf_counter()
        together.wait()
        began = time.perf_counter()
        errors = student.run_lesson(lesson)
        finished = time.perf_counter()
        together.wait()
        processes = [server, *server.children(recursive=True)]
        measured = Visit(
            sign_in=signed_in - start,
            lesson=finished - began,
            cpu=sum(sum(process.cpu_times()[:4]) for process in processes),
            resident=sum(process.memory_info().rss for process in processes) / MB,
            proportional=sum(process.memory_full_info().pss for process in processes) / MB,
            errors=errors,
            own_journal=student.has_own_journal(),
        )
        together.wait()
        hub.api("DELETE", f"users/{name}/server")
        return measured

    with ThreadPoolExecutor(len(names)) as pool:
        futures = [pool.submit(visit, name) for name in names]
        for future in futures:  # One failure must not leave the others waiting.
            future.add_done_callback(lambda done: done.exception() and together.abort())
    for future in futures:
        if not isinstance(future.exception(), threading.BrokenBarrierError):
            future.result()
    return [future.result() for future in futures]


def report(alone: Visit, visits: list[Visit]) -> bool:
    """Print the measurements and the size of a class, and return whether targets are met."""
    print("student   sign-in s  lesson s  CPU s  resident MB  proportional MB")
    for name, v in [("alone", alone), *enumerate(visits, 1)]:
        print(
            f"{name:<9} {v.sign_in:9.1f} {v.lesson:9.1f} {v.cpu:6.1f} "
            f"{v.resident:12.0f} {v.proportional:16.0f}"
        )
    lesson = median(v.lesson for v in visits)
    print(
        f"{len(visits)} at once on {os.cpu_count()} cores: a median of {lesson:.1f} s, "
        f"{lesson / alone.lesson:.1f} times one student alone"
    )
    memory, cpu = mean(v.proportional for v in visits), mean(v.cpu for v in visits)
    print(
        f"{CLASS_SIZE} students with one lesson open each: {CLASS_SIZE * memory / 1000:.0f} GB, "
        f"and {math.ceil(CLASS_SIZE * cpu / 300)} cores for all to sign in and run it in 5 minutes"
    )
    errors = [error for v in [alone, *visits] for error in v.errors]
    for error in sorted(set(errors)):
        print(error)
    met = [
        verdict("Errors", len(errors), at_most=0),
        verdict("Mixed journals", sum(not v.own_journal for v in visits), at_most=0),
        verdict("Most resident MB for a student", max(v.resident for v in visits), at_most=500),
    ]
    return all(met)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=20)
    parser.add_argument("--lesson", type=int, default=4)
    arguments = parser.parse_args()
    names = [f"student{number}" for number in range(1, arguments.students + 1)]
    with (
        tempfile.TemporaryDirectory() as folder,
        running_hub(Path(folder), ["first", "alone", *names]) as hub,
    ):
        attend(hub, ["first"], arguments.lesson)  # Warms the disk cache.
        [alone] = attend(hub, ["alone"], arguments.lesson)
        sys.exit(not report(alone, attend(hub, names, arguments.lesson)))
