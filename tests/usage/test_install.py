"""Extras on each platform, and what a command says when one is missing."""

import platform
import sys
import sysconfig
import tomllib

import pytest
from packaging.requirements import Requirement
from support import ROOT

from cyclecalc.core import extras
from cyclecalc.core.errors import CyclecalcError

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
LIBRARIES = {"equilibrium": "cea", "ocr": "onnxruntime", "parquet": "pyarrow", "fluids": "CoolProp"}


def failure_of(library, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(CyclecalcError) as raised:
        extras.require(library)
    return str(raised.value)


@pytest.mark.parametrize(
    ("system", "machine", "macos", "python", "lacking"),
    [  # From the names of the wheels that the libraries publish.
        ("linux", "x86_64", 0, 14, ""),
        ("linux", "x86_64", 0, 15, "equilibrium ocr"),
        ("linux", "aarch64", 0, 11, "equilibrium"),
        ("win32", "AMD64", 0, 13, ""),
        ("win32", "ARM64", 0, 13, "equilibrium ocr parquet"),
        ("darwin", "arm64", 12, 13, "equilibrium ocr"),
        ("darwin", "arm64", 13, 13, "equilibrium"),
        ("darwin", "arm64", 14, 14, ""),
        ("darwin", "x86_64", 14, 13, "equilibrium"),
        ("darwin", "x86_64", 15, 13, ""),
        ("darwin", "x86_64", 15, 14, "ocr"),
    ],
)
def test_pip_leaves_out_just_what_is_said_to_have_no_build(
    monkeypatch, system, machine, macos, python, lacking
):
    environment = {
        "sys_platform": system,
        "platform_machine": machine,
        "python_version": f"3.{python}",
        "platform_version": f"Darwin Kernel Version {macos + 9}.6.0" if macos else "10.0.22631",
    }
    left_out = [
        extra
        for extra in LIBRARIES
        if any(
            own.marker and not own.marker.evaluate(environment)
            for own in map(Requirement, PROJECT["optional-dependencies"][extra])
        )
    ]
    assert left_out == lacking.split()

    target = f"{system.removesuffix('32')}-{machine.lower()}"
    monkeypatch.setattr(sysconfig, "get_platform", lambda: target)
    monkeypatch.setattr(sysconfig, "get_config_var", lambda _: None)
    monkeypatch.setattr(platform, "machine", lambda: machine)
    monkeypatch.setattr(platform, "mac_ver", lambda: (f"{macos}.6" if macos else "",))
    monkeypatch.setattr(platform, "python_version_tuple", lambda: ("3", str(python), "0"))
    said = {extra: failure_of(library, monkeypatch) for extra, library in LIBRARIES.items()}
    assert [extra for extra in said if "no ready-made build" in said[extra]] == left_out
    assert [extra for extra in said if "pip install" not in said[extra]] == left_out


def test_musl_is_named(monkeypatch):
    monkeypatch.setattr(sysconfig, "get_platform", lambda: "linux-x86_64")
    monkeypatch.setattr(sysconfig, "get_config_var", lambda _: "x86_64-pc-linux-musl")
    assert "no ready-made build for Linux with musl" in failure_of("cea", monkeypatch)


@pytest.mark.parametrize(
    ("receipt", "advice"),
    [
        ("pipx_metadata.json", "pipx inject cyclecalc openpyxl"),
        ("uv-receipt.toml", f'uv pip install openpyxl --python "{sys.executable}"'),
    ],
    ids=["pipx", "uv"],
)
def test_the_advice_is_for_the_tool_that_installed_it(tmp_path, monkeypatch, receipt, advice):
    (tmp_path / "cyclecalc").mkdir()
    (tmp_path / "cyclecalc" / receipt).touch()
    monkeypatch.setattr(sys, "prefix", str(tmp_path / "cyclecalc"))
    assert failure_of("openpyxl", monkeypatch).endswith(advice)


def test_a_library_that_does_not_load_is_not_called_missing(tmp_path, monkeypatch):
    (tmp_path / "openpyxl.py").write_text("raise ImportError('DLL load failed')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "openpyxl", raising=False)
    with pytest.raises(CyclecalcError, match="is installed but does not load: DLL load failed"):
        extras.require("openpyxl")
