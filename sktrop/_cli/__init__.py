"""The ``sktrop`` command."""
