"""Gives a spec as it was at a git revision, with its includes and data."""

from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from attrs import evolve, frozen

from railspec.diagnostics import Diagnostic, Span, SpecError, error


@frozen
class Version:
    """A spec's file. If it is a copy, `root` is the copy of the repository at `revision`."""

    path: Path
    root: Path | None = None
    revision: str = ""

    def named(self, found: Diagnostic) -> Diagnostic:
        """The diagnostic with `REVISION:path` in place of the copy's paths."""

        def renamed(text: str) -> str:
            return text.replace(f"{self.root}{os.sep}", f"{self.revision}:") if self.root else text

        return evolve(
            found, span=evolve(found.span, file=renamed(found.span.file)), message=renamed(found.message)
        )


@contextmanager
def version_of(argument: str) -> Iterator[Version]:
    """The version that a path or `REVISION:path` names. Neither the work tree nor the index is touched."""
    revision, colon, name = argument.partition(":")
    span, exists = Span(argument), os.path.exists(argument)  # noqa: PTH110 (which can raise)
    if not (colon or exists or argument.endswith(".rail")):
        remedy = f"if it is a git revision, add the spec's path, as in {argument}:net.rail"
        raise error("missing-file", span, f"there is no file {argument}", remedy)
    if not colon or exists or Path(argument).drive:
        yield Version(Path(argument))
        return
    top = Path(_git(span, "rev-parse", "--show-toplevel")).resolve()
    try:
        tree = _git(span, "rev-parse", "--verify", "--end-of-options", f"{revision or 'HEAD'}^{{tree}}")
    except SpecError:
        message = f"git cannot read {argument}: this repository has no revision {revision or 'HEAD'!r}"
        raise error("missing-file", span, message, "git log --oneline lists the commits") from None
    with tempfile.TemporaryDirectory(prefix="railspec-") as folder:
        scratch = Path(folder).resolve()
        root = scratch.joinpath("tree", *top.parts[1:])
        root.mkdir(parents=True)
        index = {"GIT_INDEX_FILE": str(scratch / "index")}
        _git(span, "-C", str(top), "read-tree", tree, **index)
        _git(span, "-C", str(top), "checkout-index", "--all", f"--prefix={root}/", **index)
        _link_what_git_does_not_keep(top, root, span)
        if Path(name).is_absolute():
            name = f"./{os.path.relpath(Path(name).parent.resolve() / Path(name).name)}"
        # As in git, a path starts at the top of the repository unless it starts with a dot.
        from_here = root / Path.cwd().resolve().relative_to(top) / name
        from_top = not name.startswith(("./", "../")) and ((root / name).exists() or not from_here.exists())
        yield Version(Path(os.path.normpath(root / name if from_top else from_here)), root, revision)


def _link_what_git_does_not_keep(top: Path, root: Path, span: Span) -> None:
    """Ignored files and those outside the repository have no history, so today's stand in."""
    options = ("-z", "--others", "--ignored", "--exclude-standard", "--directory")
    ignored = [top / name for name in _git(span, "-C", str(top), "ls-files", *options).split("\0") if name]
    links = {root / path.relative_to(top): path for path in ignored}
    for real, copy in zip(top.parents, root.parents, strict=False):
        with suppress(OSError):
            links |= {copy / entry.name: entry for entry in real.iterdir()}
    for link, target in links.items():
        with suppress(OSError):
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(target)


def _git(span: Span, *arguments: str, **environment: str) -> str:
    remedy = "name a file, or REVISION:path from inside a git repository, as in HEAD~1:net.rail"
    try:
        done = subprocess.run(["git", *arguments], capture_output=True, env={**os.environ, **environment})
    except OSError:
        raise error("missing-file", span, f"git is needed to read {span.file}", "install git") from None
    if done.returncode:
        reason = os.fsdecode(done.stderr).strip().partition("\n")[0].removeprefix("fatal: ")
        raise error("missing-file", span, f"git cannot read {span.file}: {reason}", remedy)
    return os.fsdecode(done.stdout).rstrip("\n")
