"""Optional libraries, imported when they are first needed."""

import sys
from importlib import import_module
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
_PACKAGES = {"ocr": 'onnxruntime pypdfium2 "rapidocr==3.10.*"'}  # where the library is not enough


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
        raise CyclecalcError(
            f"{purpose} needs the extra '{extra}' of cyclecalc. "
            f'Install it with pip install ".[{extra}]" in the checkout, '
            f"or pip install {_PACKAGES.get(extra, library)}"
        ) from None
