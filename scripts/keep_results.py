"""Keep the full build's results for the paper's exhibits and the scorecard, in ``data/results``.

    make results

``netrecon check`` compares a rebuild with them, and the README shows one of the figures.
"""

import json
import shutil
import sys
from pathlib import Path

CHAPTERS = ("six_banks", "lenders_pay", "both_pay", "one_market", "real_networks", "scorecard")
FIGURE = "scorecard/controls.svg"
KEPT_FACTS = ("parameters", "versions", "tables")


def keep(built: Path, kept: Path) -> None:
    """Replace the folder ``kept`` by a part of a site's folder of results."""
    listing = json.loads((built / "index.json").read_text(encoding="utf-8"))
    chapters = {}
    for name in CHAPTERS:
        facts = listing["chapters"].get(name)
        if not facts or facts["overridden"] or facts["parameters"].get("profile") == "quick":
            sys.exit(f"The site does not hold a full, unchanged run of {name}. Run: make book")
        chapters[name] = {key: facts[key] for key in KEPT_FACTS}

    tables = [f"{name}/{table}.csv" for name in CHAPTERS for table in chapters[name]["tables"]]
    shutil.rmtree(kept, ignore_errors=True)
    for file in (*tables, FIGURE):
        (kept / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(built / file, kept / file)
    index = json.dumps(listing | {"chapters": chapters}, indent=1)
    (kept / "index.json").write_text(index + "\n", encoding="utf-8")


if __name__ == "__main__":
    root = Path(__file__).parent.parent
    keep(root / "_build" / "html" / "results", root / "data" / "results")
