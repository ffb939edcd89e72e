"""Each way in which a Dask cluster can fail gets one true line. The clusters are stand-ins."""

import logging

import pytest
from support import SIMPLE

distributed = pytest.importorskip("distributed")
dask = pytest.importorskip("dask")
ADDRESS = "tcp://127.0.0.1:1"


def versions(release):
    return {"host": {"python": "3.11.7"}, "packages": {"distributed": release}}


@pytest.fixture
def error_of(cli, monkeypatch, caplog):
    def run(client, address=ADDRESS):
        monkeypatch.setattr(distributed, "Client", client)
        ran = cli("sweep", SIMPLE, "--vary", "ER=0", "-o", "set", "--scheduler", address)
        assert (ran.code, ran.err.count("\n"), caplog.records) == (2, 1, [])
        return ran.err

    return run


def test_tls_without_certificates(error_of):
    assert "needs TLS certificates" in error_of(pytest.fail, "tls://127.0.0.1:1")


def test_tls_with_a_certificate_that_is_not_there(error_of):
    tls = {"ca-file": "ca.pem", "client.cert": "client.pem"}
    with dask.config.set({f"distributed.comm.tls.{key}": name for key, name in tls.items()}):
        assert "are unusable: " in error_of(pytest.fail, "tls://127.0.0.1:1")


@pytest.mark.parametrize(
    ("failure", "words"),
    [  # As distributed 2026.11 raises them; the first against a scheduler of 2024.8.
        (TypeError("identity() got an unexpected keyword argument"), "Give every machine the"),
        (OSError("Timed out trying to connect after 10 s"), "no Dask scheduler answers"),
        (OSError("Timed out during handshake while connecting"), "answers, but no connection"),
        (ValueError("unknown address scheme 'foo'"), "is not a scheduler's address"),
    ],
)
def test_a_failure_to_connect(error_of, failure, words):
    def client(*_, **__):
        raise failure

    assert words in error_of(client)


@pytest.mark.parametrize(
    ("release", "advice"),
    [("2026.1", "If the scheduler has stopped, start it"), ("2024.8", "Give every machine the")],
)
def test_a_connection_that_is_lost(error_of, release, advice):
    class Client:
        status = "running"

        def __init__(self, *_, **__): ...
        def __exit__(self, *_): ...
        def __enter__(self):
            return self

        def get_versions(self):
            return {"client": versions("2026.1"), "scheduler": versions(release), "workers": {}}

        def submit(self, *_, **__):
            self.status = "connecting"
            logging.getLogger("distributed.client").error("Traceback")
            raise RuntimeError("cancelled")

    assert f"scheduler at {ADDRESS} was lost. {advice}" in error_of(Client)
