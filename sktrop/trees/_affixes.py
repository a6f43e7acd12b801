"""Find names that are other names with a prefix or a suffix, such as MAFFT's ``_R_``."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from numpy.typing import NDArray

from sktrop._support.advice import Advice

_REVERSED = "_R_"  # MAFFT marks a sequence that it reversed
_SEPARATOR = re.compile(r"[\W_]")
_LONGEST = 30  # characters of a prefix or a suffix


class Affix(NamedTuple):
    """A prefix or a suffix. One of the two is empty."""

    prefix: str
    suffix: str

    def pattern(self) -> str:
        """Return the expression that `rename` takes to remove it."""
        return f"^{re.escape(self.prefix)}" if self.prefix else f"{re.escape(self.suffix)}$"

    def removed_from(self, name: str) -> str:
        """Return `name` without it."""
        return name.removeprefix(self.prefix).removesuffix(self.suffix)


def _affixes(name: str) -> Iterator[Affix]:
    """Yield each beginning and each end that a mark such as ``_`` or ``.`` parts from the rest."""
    for mark in _SEPARATOR.finditer(name):
        if mark.end() <= _LONGEST:
            yield Affix(name[: mark.end()], "")
        if len(name) - mark.start() <= _LONGEST:
            yield Affix("", name[mark.start() :])


def _doubles(taxa: Sequence[str], have_met: NDArray) -> dict[Affix, list[str]]:
    """Return, for each affix, the names that are another name with it."""
    place = {taxon: k for k, taxon in enumerate(taxa)}
    doubles: dict[Affix, list[str]] = {}
    refuted = set()
    for k, name in enumerate(taxa):
        for affix in _affixes(name):
            if (other := place.get(affix.removed_from(name))) is not None:
                doubles.setdefault(affix, []).append(name)
                if have_met[k, other]:  # two tips of one tree are not one taxon
                    refuted.add(affix)
    return {affix: names for affix, names in doubles.items() if affix not in refuted}


def affix_advice(taxa: Sequence[str], have_met: NDArray) -> Advice | None:
    """Return the renaming that joins names which differ by an affix and never share a tree.

    One such pair may be a species and its subspecies, so it takes two, unless MAFFT made it.
    """
    doubles = {
        affix: names
        for affix, names in sorted(_doubles(taxa, have_met).items())
        if len(names) > 1 or affix.prefix == _REVERSED
    }
    if not doubles:
        return None
    affix, names = max(doubles.items(), key=lambda item: len(item[1]))
    others = f", and so are {len(names) - 1:,} more such pairs" if len(names) > 2 else ""
    others = others or (", and so is one more such pair" if len(names) == 2 else "")
    cause = " MAFFT adds _R_ to a sequence that it reverses." if affix.prefix == _REVERSED else ""
    pattern = "|".join(affix.pattern() for affix in doubles).replace("'", r"\x27")
    pattern = pattern.replace('"', r"\x22")
    raw = "r" if "\\" in pattern else ""
    return Advice(
        f"{names[0]!r} and {affix.removed_from(names[0])!r} never share a tree but are counted as "
        f"two taxa{others}.{cause}",
        f'If they are one, read the trees with rename={raw}"{pattern}".',
        f"If they are one, add --rename '{pattern}'.",
    )
