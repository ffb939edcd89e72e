"""The operating system. Read these as `host.NAME`, so that a test can stand in for another."""

import sys

IS_WINDOWS = sys.platform == "win32"
