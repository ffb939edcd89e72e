"""A pytest plugin that skips the tests which need a library that is not installed.

Some libraries have no build for some platforms, and `pyproject.toml` leaves them out there. Where
all of them are installed, this plugin does nothing.
"""

import sys
from importlib.util import find_spec

import pytest

# Each library, and how a command says that it lacks it.
_LIBRARIES = {
    "cantera": "No module named 'cantera'",
    "cea": "the extra 'equilibrium'",
    "CoolProp": "the extra 'fluids'",
    "distributed": "the extra 'cluster'",
    "pyarrow": "the extra 'parquet'",
    **dict.fromkeys(("cv2", "onnxruntime", "pypdfium2", "rapidocr"), "the extra 'ocr'"),
}
LACKING = {name: words for name, words in _LIBRARIES.items() if not find_spec(name)}
_sought = set()  # the lacking libraries that the present test has tried to import


class _Witness:
    """As the last finder of modules, it is asked only for those that no other has found."""

    @staticmethod
    def find_spec(name, path=None, target=None):
        _sought.update(LACKING.keys() & {name})


def pytest_configure():
    if LACKING:
        sys.meta_path.append(_Witness)


def _excused(report):
    if report.failed and LACKING:
        text = report.longreprtext
        if needed := _sought | {name for name, words in LACKING.items() if words in text}:
            report.outcome = "skipped"
            report.longrepr = report.fspath, 0, f"needs {', '.join(sorted(needed))}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    _sought.clear()
    return _excused((yield))


def pytest_runtest_logstart():
    _sought.clear()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _excused((yield))
