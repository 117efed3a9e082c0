"""Rust, with rustc alone: no crates."""

import os

from judge.api import Language

from .c_family import locate_c
from .common import SLASH_COMMENTS, Found, Given, ask, existing, installed, shared_libraries


def _locate(given: Given) -> Found:
    root = ask(given["command"], "--print", "sysroot")  # asks rustup, if that is what this is
    if not os.path.isdir(root):
        raise FileNotFoundError("it does not say where its library is")
    command = installed(os.path.join(root, "bin", "rustc"), given["command"])
    linker = locate_c({"command": installed("cc", "gcc", "clang")})
    tools = existing(os.path.join(root, "lib", "rustlib"), ask(command, "--print", "target-libdir"))
    return {
        "command": command,
        "version": " ".join(ask(command, "--version").split()[:2]),
        "linker": linker["command"],
        "tools": [*tools, *shared_libraries(root), *linker["tools"]],
    }


RUST = Language(
    name="rust",
    title="Rust",
    aliases=("rust*", "rs"),
    extensions=(".rs",),
    comment_pattern=SLASH_COMMENTS,
    entry_pattern=r"\bfn\s++main\s*+\(",
    import_pattern=r"\bmod\s++(\w++)\s*+;",
    commands=("rustc",),
    install="Install Rust and a C compiler: `apt install rustc`, or see rustup.rs.",
    locate=_locate,
    flags=("-O", "--edition=2021"),
    compile=(
        *("{command}", "{flags}", "--crate-name=main", "-Clinker={linker}", "-Cstrip=debuginfo"),
        *("-o", "{output}", "{main}"),
    ),
    fallbacks=(
        (r"Rust 2024", ("--edition=2024",)),
        (r"E078[23]|Rust 2021|edition|keyword|`dyn`", ("--edition=2015",)),
    ),
    compile_reads=("{tools}", "{linker}"),
    run=("{output}",),
    out_of_memory_pattern=r"^memory allocation of \d+ bytes failed",
    sample="fn main() { let mut line = String::new(); "
    "std::io::stdin().read_line(&mut line).unwrap(); let sum: i64 = "
    'line.split_whitespace().map(|n| n.parse::<i64>().unwrap()).sum(); println!("{}", sum); }\n',
)
