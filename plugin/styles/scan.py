#!/usr/bin/python3
"""Finds out from LAMMPS's source what each of its styles does, and prints traits.inc.

Arguments: the top folders of one or more releases. A class has a trait if it has it in any of them,
in its own files, in those of its base classes, or in the helper files that these include.
reviewed.txt then takes traits away, or adds them. ../style_traits.h says what each one means."""

import re
import sys
import textwrap
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

ROOTS = {"Fix", "Compute", "Pair", "Bond", "Angle", "Dihedral", "Improper", "Integrate", "Min"}
ACCELERATED = ("", "Opt", "OMP")  # these forms of a pair style share its init_style()

# Uses of the two styles that cannot tell which of them holds the short-range part of Coulomb.
HARMLESS = re.compile(r"""
      force->pair->(cutforce|cutsq|reset_dt|reset_grid|\w+_(flag|enable)|tip4pflag)\b
    | force->pair->extract\(\s*"(?!scale)
    | force->kspace->(setup|setup_grid|reset_grid|qsum_qsq|\w+flag)\b
    | !\s*force->(pair|kspace)\b(?!\s*->)
    | force->(pair|kspace)\s*(&&|\|\||[!=]=)
    | (if\s*\(|&&|\|\|)\s*\(?\s*force->(pair|kspace)\s*\)
    """, re.VERBOSE)
TRAITS = {
    "USES_PAIR": r"force->(pair|kspace)\b|(pair|kspace)_match\(|\bstyles\[\w+\]->eng_coul"
                 r"|input->(one|file)\(|python->|integrate->(setup|run)|minimize->(setup|run)",
    "READS_CHARGES": r"atom(KK)?->(k_)?q\b",
    "CHANGES_TYPES": r"\btype\[([^][]|\[[^][]*\])*\]\s*=[^=]|->reinit\(",
    "READS_PRESSURE": r"variable->|(pressure|press|compute\w*(\[\w+\])?|\.c)->compute_|python->"
                      r"|this->callback",
}
UTILITIES = {"info", "read_data"}  # commands that styles include for small helper functions
# A trait is kept only for the kinds of style of which it is asked.
ASKED_OF = {"READS_CHARGES": {"Pair"}, "CHANGES_TYPES": {"Fix", "Compute"},
            "READS_PRESSURE": {"Fix"}}


@dataclass(eq=False)
class Unit:
    """A header and its source file."""
    classes: dict[str, list[str]]  # with their bases
    includes: set[str]
    traits: set[str]
    is_core: bool  # part of every LAMMPS, and no style


def read_unit(header: Path, in_package: bool) -> Unit:
    files = [file for file in (header, header.with_suffix(".cpp")) if file.exists()]
    text = "".join(file.read_text(errors="replace") for file in files)
    text = re.sub(r"/\*.*?\*/|//[^\n]*", "", text, flags=re.DOTALL)
    classes = {name: re.findall(r"(?:public|protected)\s+(?:virtual\s+)?(?:\w+::)?(\w+)", bases)
               for name, bases in re.findall(r"\bclass\s+(\w+)\s*(:[^{;]*)?\{", text)}
    uses = HARMLESS.sub("", text)
    return Unit(classes, set(re.findall(r'#\s*include\s+"(\w+)\.h"', text)) - UTILITIES,
                {trait for trait, pattern in TRAITS.items() if re.search(pattern, uses)},
                not in_package and not re.search(r"#ifdef \w+_CLASS", text))


def read_reviews() -> dict[str, set[str]]:
    """For each class its changes, such as -USES_PAIR."""
    reviews: dict[str, set[str]] = defaultdict(set)
    text = Path(__file__).with_name("reviewed.txt").read_text()
    for entry in re.findall(r"^[+-].*(?:\n .*)*", text, flags=re.MULTILINE):
        head, colon, reason = entry.partition(":")
        if not colon or not reason.strip():
            sys.exit(f"reviewed.txt gives no reason for: {head}")
        changes = {word for word in head.split() if word[0] in "+-"}
        for name in set(head.split()) - changes:
            reviews[name] |= changes
    return reviews


class Release:
    def __init__(self, top: Path, reviews: dict[str, set[str]]) -> None:
        source = top / "src"
        if not (source / "version.h").exists():
            sys.exit(f"{top} holds no LAMMPS source: name the folder that contains src/version.h")
        self.version = (source / "version.h").read_text().split('"')[1]
        headers = sorted([*source.glob("*.h"), *source.glob("[A-Z]*/*.h")])
        self.units = {header.stem: read_unit(header, header.parent != source) for header in headers}
        self.home = {name: unit for unit in self.units.values() for name in unit.classes}
        self.reviews = reviews

    def lineage(self, name: str) -> list[str]:
        bases = self.home[name].classes[name]
        return [name] + [ancestor for base in bases if base in self.home and base != name
                         for ancestor in self.lineage(base)]

    def kind(self, name: str) -> set[str]:
        return ROOTS.intersection(self.lineage(name)[1:])

    def is_helper(self, unit: Unit) -> bool:
        """A style that another one includes is an object of its own, and is judged as such."""
        return not unit.is_core and not any(self.kind(name) for name in unit.classes)

    def traits(self, name: str) -> set[str]:
        units = [self.home[ancestor] for ancestor in self.lineage(name)
                 if ancestor not in ROOTS and ancestor != "Pointers"]
        for unit in units:  # which grows
            included = [self.units[stem] for stem in sorted(unit.includes) if stem in self.units]
            units += [other for other in included if other not in units and self.is_helper(other)]
        found: set[str] = set()
        for unit in units:
            changes = set().union(*(self.reviews.get(owner, set()) for owner in unit.classes))
            found |= {trait for trait in unit.traits if "-" + trait not in changes}
            found |= {change[1:] for change in changes if change[0] == "+"} - {"SWITCHABLE"}
        if any("+SWITCHABLE" in self.reviews.get(name.removesuffix(form), ())
               for form in ACCELERATED):
            found.add("SWITCHABLE")
        return {trait for trait in found if self.kind(name) & ASKED_OF.get(trait, ROOTS)}


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    reviews = read_reviews()
    releases = [Release(Path(top), reviews) for top in sys.argv[1:]]
    traits: dict[str, set[str]] = defaultdict(set)
    for release in releases:
        for name in filter(release.kind, release.home):
            traits[name] |= release.traits(name)

    groups = defaultdict(list)
    for name in sorted(traits):
        groups[" | ".join(["KNOWN", *sorted(traits[name])])].append(name)
    print("// Written by scan.py from LAMMPS", ", ".join(each.version for each in releases) + ".")
    for group in sorted(groups):
        lines = textwrap.wrap(" ".join(groups[group]), 95)
        print("{" + group + ",", *(f' "{line} "' for line in lines), sep="\n", end="},\n")


if __name__ == "__main__":
    main()
