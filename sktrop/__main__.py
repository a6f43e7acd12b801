"""Run the command as ``python -m sktrop``."""

from sktrop._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
