"""The check of the layers that `./dev lint` runs."""

import subprocess
import sys

import pytest

from support.binaries import ROOT

SOUND = {
    "docs/architecture.md": """
| Folder | Holds | May include |
|---|---|---|
| `proto` | Messages | |
| `core/low` | What `core/high` needs | |
| `core/high` | More | `core/low`, `proto` |
| `server/store` | The store | `core/low` |
| `server` | Services | `server/store`, `core/high`, gRPC |
""",
    "proto/a.proto": "",
    "core/low/low.h": "#include <vector>\n",
    "core/high/deep/high.h": '#include "core/low/low.h"\n#include "jobcast/v1/a.pb.h"\n',
    "server/store/store.h": '// #include "server/admission/gate.h"\n',
    "server/admission/gate.h": '#include <grpcpp/grpcpp.h>\n#include "server/store/store.h"\n',
    "tests/help.h": "",
}


def check(root, files=()):
    for path, text in dict(files).items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_text(text)
    done = subprocess.run([sys.executable, ROOT / "tools/check_layers.py", root], text=True,
                          capture_output=True)
    assert done.returncode == bool(done.stderr)
    return done.stderr.splitlines()


def test_the_project_and_a_sound_tree_pass(tmp_path):
    assert check(ROOT) == []
    assert check(tmp_path, SOUND) == []


@pytest.mark.parametrize("folder, line, reached", [
    ("core/low", '#include "core/high/deep/high.h"', "core/high"),
    ("core/low", "  #  include <core/high/deep/high.h>", "core/high"),
    ("core/low", '#include "../high/deep/high.h"', "core/high"),
    ("core/low", '#include "jobcast/v1/a.pb.h"', "proto"),
    ("core/high", '#include "jobcast/v1/a.grpc.pb.h"', "gRPC"),
    ("core/high", "#include <grpcpp/grpcpp.h>", "gRPC"),
    ("core/high", '#include "tests/help.h"', "tests/help.h"),
    ("server/store", '#include "server/admission/gate.h"', "server"),
    ("server", '#include "core/low/low.h"', "core/low"),
])
def test_an_include_that_the_table_lacks_is_named(tmp_path, folder, line, reached):
    assert check(tmp_path, SOUND | {f"{folder}/bad.cc": f"\n{line}\n"}) == [
        f"{folder}/bad.cc:2: {folder} may not include {reached}; see docs/architecture.md"]


def test_a_new_folder_a_stale_row_and_a_cycle_are_named(tmp_path):
    page = SOUND["docs/architecture.md"].replace("needs | |", "needs | `core/high` |")
    page += "| `core/gone` | Nothing | |\n"
    assert check(tmp_path, SOUND | {"docs/architecture.md": page, "core/new/a.h": ""}) == [
        "docs/architecture.md: core/low may include only rows above it, and core/high is not one",
        "docs/architecture.md: core/gone does not exist",
        "core/new/a.h: its folder has no row in docs/architecture.md"]
