"""A section is a module with `section(page) -> list of Markdown blocks`, named in SECTIONS."""

import argparse
from pathlib import Path

from validation import (
    blind,
    critical_distance,
    notched_bar,
    notched_parts,
    other_paths,
    size_effect,
    strain_papers,
    stress_papers,
    weld_meshes,
    welds,
)
from validation.page import PUBLIC_DATA, ROOT, Page

SECTIONS = (
    notched_parts,
    critical_distance,
    size_effect,
    notched_bar,
    blind,
    other_paths,
    strain_papers,
    stress_papers,
    welds,
    weld_meshes,
)
OPENING = """# Validation

How near do the predictions come to fatigue tests? `python -m validation` writes this page, and
prints the detailed tables.

A **ratio** is the predicted value over the tested one, as a geometric mean. **Above 1 is unsafe.**
"In × 2" is the share of lives within a factor of 2 of the test. Run-outs are left out."""
LEGEND = "Mean and Std are of log10(tested life/predicted life), so a mean below 0 is unsafe."


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation")
    parser.add_argument("--data", type=Path, default=PUBLIC_DATA, help="the public test tables")
    parser.add_argument("--docs", type=Path, default=ROOT / "docs", help="the folder to write in")
    page = Page(**vars(parser.parse_args()))
    if not page.data.is_dir():
        parser.error(f"{page.data} is absent. Give the folder of public test tables with --data.")
    (page.docs / "images").mkdir(parents=True, exist_ok=True)
    print(LEGEND)
    blocks = [OPENING, *(block for module in SECTIONS for block in module.section(page))]
    (page.docs / "validation.md").write_text("\n\n".join(blocks) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
