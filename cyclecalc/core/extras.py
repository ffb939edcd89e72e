"""Optional libraries, imported when they are first needed."""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from cyclecalc.core.cea_data import import_cea
from cyclecalc.core.errors import CyclecalcError, is_out_of_memory
from cyclecalc.core.screen import screen

# The extra that installs each library, and what needs it.
_EXTRAS = {
    "scipy": ("optimize", "a search"),
    "matplotlib": ("plot", "drawing"),
    "cea": ("equilibrium", "model equilibrium"),
    "CoolProp": ("fluids", "a real fluid"),
    "pyarrow": ("parquet", "Parquet"),
    "openpyxl": ("xlsx", "an .xlsx workbook"),
    "distributed": ("cluster", "--scheduler"),
    **dict.fromkeys(("PIL", "cv2", "onnxruntime", "pypdfium2", "rapidocr"), ("ocr", "a scan")),
}
# Where the library is not enough.
_PACKAGES = {"ocr": 'onnxruntime pypdfium2 "rapidocr==3.10.*"', "cluster": "distributed pyarrow"}


def require(module: str) -> Any:
    try:
        if module == "CoolProp" and module not in sys.modules:
            # It loads for seconds, and lets no other thread run.
            with screen().resting("Loading CoolProp..."):
                return import_module(module)
        return import_cea() if module == "cea" else import_module(module)
    except ImportError as failure:
        if is_out_of_memory(failure):
            raise MemoryError from None
        library = module.partition(".")[0]
        extra, purpose = _EXTRAS[library]
        if not isinstance(failure, ModuleNotFoundError):
            reason = str(failure).strip().partition("\n")[0].rstrip(".")
            message = f"{purpose} needs {library}, which is installed but does not load: {reason}."
            raise CyclecalcError(message) from None
        message = f"{purpose} needs the extra '{extra}' of cyclecalc"
        if platform := _without_build(extra):
            message += f", which had no ready-made build for {platform} at this release. "
            message += "docs/install.md lists the platforms that have one."
            raise CyclecalcError(message) from None
        raise CyclecalcError(f"{message}. {_how_to_install(extra, library)}") from None


def _how_to_install(extra: str, library: str) -> str:
    """pipx and uv keep cyclecalc in an environment that a plain pip command does not reach."""
    packages = _PACKAGES.get(extra, library)
    if Path(sys.prefix, "pipx_metadata.json").exists():
        return f"Install it with pipx inject {Path(sys.prefix).name} {packages}"
    if Path(sys.prefix, "uv-receipt.toml").exists():
        with_uv = f'uv pip install {packages} --python "{sys.executable}"'
        return f"Add it to the extras of your uv tool install command, or run {with_uv}"
    install = "pip install" if find_spec("pip") else "uv pip install"  # uv's environments lack pip
    return f'Install it with {install} ".[{extra}]" in the checkout, or {install} {packages}'


def _without_build(extra: str) -> str:
    """This platform's name, if a library of the extra has no wheel for it. See docs/install.md."""
    import platform
    import sysconfig

    target, machine = sysconfig.get_platform(), platform.machine()
    python = tuple(map(int, platform.python_version_tuple()[:2]))
    macos = int(platform.mac_ver()[0].partition(".")[0] or 0)
    is_musl = "musl" in str(sysconfig.get_config_var("HOST_GNU_TYPE"))
    is_arm, is_intel_mac = machine in ("arm64", "aarch64"), bool(macos) and machine == "x86_64"
    lacking = (
        ("32-bit Python", target == "win32", "equilibrium optimize parquet plot"),
        ("Windows on ARM", target == "win-arm64", "equilibrium ocr parquet"),
        ("Linux with musl", is_musl, "equilibrium ocr"),
        ("Linux on ARM", target.startswith("linux") and is_arm, "equilibrium"),
        (f"macOS {macos}", 0 < macos < 13, "ocr"),
        (f"macOS {macos}", 0 < macos < (15 if is_intel_mac else 14), "equilibrium"),
        ("Python 3.15 or later", python >= (3, 15), "equilibrium ocr"),
        ("Python 3.14 on an Intel Mac", is_intel_mac and python >= (3, 14), "ocr"),
    )
    return next((name for name, is_so, extras in lacking if is_so and extra in extras.split()), "")
