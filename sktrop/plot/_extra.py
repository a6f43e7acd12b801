"""The packages of the extra ``plot``, which may be absent."""

import importlib


def require(user: str, *packages: str) -> None:
    """Raise an `ImportError` that says how to install `packages`, unless all can be imported."""
    for package in packages:
        try:
            importlib.import_module(package.lower())
        except ImportError as error:
            raise ImportError(
                f'{user} needs {package}. Install it with: pip install "sktrop[plot]"'
            ) from error
