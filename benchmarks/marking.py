"""Time the marking of a synthetic class, on all four assignments, and compare every mark.

Usage: python benchmarks/marking.py [STUDENTS]
"""

import sys
import tempfile
import time
from pathlib import Path

from itrbook.assignments import write_course
from itrbook.marking import assignments

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from classroom import exported, hand_in, nbgrader

ONE_EACH = ["never_ends", "raises"]
IN_TURN = ["right", "partly_right", "blank", "copied_notebook", "right", "copied_numbers"]

if __name__ == "__main__":
    size = int(sys.argv[1]) if sys.argv[1:] else 40
    kinds = (ONE_EACH + IN_TURN * size)[:size]
    with tempfile.TemporaryDirectory() as folder:
        course, deserved = Path(folder), {}
        write_course(course)
        for name in assignments():
            nbgrader(course, "generate_assignment", name)
            for number, kind in enumerate(kinds):
                deserved[name, f"s{number:02}"] = hand_in(course, name, f"s{number:02}", kind)
            began = time.perf_counter()
            nbgrader(course, "autograde", name)
            print(f"{name}: {size} submissions in {time.perf_counter() - began:.0f} s", flush=True)
        marks = exported(course)
    wrong = {key: (marks.get(key), due) for key, due in deserved.items() if marks.get(key) != due}
    print(f"{len(deserved) - len(wrong)} of {len(deserved)} marks are as deserved.")
    sys.exit(f"Given and deserved: {wrong}" if wrong else None)
