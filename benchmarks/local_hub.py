"""A real JupyterHub on loopback: hub/jupyterhub_config.py, but with no system accounts."""

import os
import secrets
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import requests

_CONFIG = """
exec(open({shipped!r}, encoding="utf-8").read())
c.JupyterHub.bind_url = "http://127.0.0.1:{ports[0]}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{ports[1]}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{ports[2]}"
c.JupyterHub.authenticator_class = "dummy"
c.DummyAuthenticator.password = {secret!r}
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = {homes!r}
c.Spawner.args += ["--allow-root"]
c.JupyterHub.services += [dict(name="benchmark", api_token={secret!r})]
c.JupyterHub.load_roles += [dict(name="admin", services=["benchmark"])]
"""


@dataclass(frozen=True)
class Hub:
    """A running hub. `secret` is its administrator's token and every student's password."""

    url: str
    secret: str
    homes: Path
    process: psutil.Process

    def api(self, method: str, path: str) -> requests.Response:
        """Call the hub's REST API as its administrator."""
        reply = session(self.secret).request(method, f"{self.url}/hub/api/{path}", timeout=300)
        reply.raise_for_status()
        return reply


def session(token: str) -> requests.Session:
    """Return an HTTP session that carries a token and ignores the machine's proxies."""
    http = requests.Session()
    http.trust_env = False
    http.headers["Authorization"] = f"token {token}"
    return http


@contextmanager
def running_hub(folder: Path, students: list[str]) -> Iterator[Hub]:
    """Start a hub that keeps everything in `folder`, and stop all that it starts."""
    ports, secret = [_free_port() for _ in range(3)], secrets.token_hex(16)
    shipped = str(Path(__file__).parents[1] / "hub" / "jupyterhub_config.py")
    homes = folder / "homes"
    config = _CONFIG.format(
        shipped=shipped, ports=ports, secret=secret, homes=f"{homes}/{{username}}"
    )
    (folder / "jupyterhub_config.py").write_text(config, encoding="utf-8")
    (folder / "students.txt").write_text("\n".join(students), encoding="utf-8")
    log = folder / "hub.log"
    with log.open("w") as output:
        process = psutil.Popen(
            [sys.executable, "-m", "jupyterhub"],
            cwd=folder,
            env={**os.environ, "no_proxy": "127.0.0.1"},
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        deadline = time.monotonic() + 120
        while "JupyterHub is now running" not in log.read_text():
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The hub did not start:\n{log.read_text()[-3000:]}")
            time.sleep(0.2)
        yield Hub(f"http://127.0.0.1:{ports[0]}", secret, homes, process)
    finally:
        with suppress(psutil.NoSuchProcess):
            started = [process, *process.children(recursive=True)]
            process.terminate()
            for survivor in psutil.wait_procs(started, timeout=30)[1]:
                survivor.kill()


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
