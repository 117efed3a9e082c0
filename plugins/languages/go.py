"""Go: one package, and the standard library."""

import os
import re
from pathlib import PurePosixPath

from judge.api import Language

from .common import COMMENTS_AND_STRINGS, Found, Given, ask, existing, installed

# Go ships its library as source. Every build starts from a copy of the sample's cache, so
# what the sample imports is compiled only once, and no submission can spoil it for another.
_SAMPLE = """package main

import (
	"fmt"

	_ "bufio"
	_ "container/heap"
	_ "container/list"
	_ "io/ioutil"
	_ "log"
	_ "math/big"
	_ "sort"
)

func main() { var a, b int64; fmt.Scan(&a, &b); fmt.Println(a + b) }
"""


def _locate(given: Given) -> Found:
    root, version = ask(given["command"], "env", "GOROOT", "GOVERSION").splitlines()
    parts = ("VERSION", "bin", "go.env", "lib", "pkg", "pkg/include", "src")
    return {
        "command": installed(os.path.join(root, "bin", "go"), given["command"]),
        "version": version,
        "root": root,
        "tools": existing(*(os.path.join(root, part) for part in parts)),
        "env": installed("/usr/bin/env", "env"),
    }


def _visible(name: str, text: str) -> str:
    """Go passes over tests, and over names that start oddly."""
    path = PurePosixPath(name)
    stem = re.sub(r"_test$", "-test", path.stem)
    return str(path.with_name(f"{stem}.go" if stem[0].isalnum() else f"file{stem}.go"))


GO = Language(
    name="go",
    title="Go",
    aliases=("golang", "go[0-9.]*"),
    extensions=(".go",),
    comment_pattern=COMMENTS_AND_STRINGS,
    entry_pattern=r"\bfunc\s++main\s*+\(",
    file_name=_visible,
    commands=("go",),
    install="Install Go: `apt install golang-go`.",
    locate=_locate,
    compile=(
        *("{command}", "build", "-buildmode=exe", "{flags}", "-o", "{output}"),
        *("-gcflags=-trimpath={folder}", "{sources}"),  # a panic names the user's file
    ),
    compile_env={
        "GOROOT": "{root}",
        "GOCACHE": "{cache}",
        "GO111MODULE": "off",
        "GOTOOLCHAIN": "local",
        "GO_TELEMETRY_CHILD": "2",  # start no reporting process
        "CGO_ENABLED": "0",
    },
    compile_reads=("{tools}",),
    # Untold of the limit, the collector lets the heap grow to twice what is in use.
    run=("{env}", "GOMEMLIMIT={memory_mib}MiB", "GOMAXPROCS=1", "{output}"),
    memory_allowance_mib=16,
    out_of_memory_pattern=r"^fatal error: (?:runtime: )?(?:out of memory|cannot allocate memory)",
    sample=_SAMPLE,
)
