"""Compares bofa-llvm's verdicts on generated C programs with their real executions."""

import argparse
import os
import sys
import tempfile
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from pathlib import Path

from .analyser import Analyser
from .campaign import Judge, Result
from .generator import STRUCTURES, Topic, generate, seeds_about
from .native import Native
from .oracle import Oracle
from .summary import misses, totals
from .tools import ToolError, run

QUICK_SEEDS = range(150)
_BATCH = 50


def _seeds(text: str) -> range:
    first, dots, end = text.partition("..")
    if not (first.isdigit() and (not dots or end.isdigit() and int(end) > int(first))):
        raise argparse.ArgumentTypeError(f"`{text}` is neither a seed nor a range such as 0..1000")
    return range(int(first), int(end) if dots else int(first) + 1)


def _positive(text: str) -> int:
    if not text.isdigit() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"`{text}` is not a positive number")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="differential-test",
        description=__doc__,
        epilog="Exits with 0 if no rule was broken, 1 if one was, and 2 if it could not test.",
    )
    add = parser.add_argument
    add(
        "--binary",
        type=Path,
        default=Path("target/release/bofa-llvm"),
        help="the analyser (default: %(default)s)",
    )
    add("--clang", default="clang-22", help="the compiler (default: %(default)s)")
    which = parser.add_mutually_exclusive_group().add_argument
    which(
        "--seeds",
        type=_seeds,
        default=range(1000),
        metavar="FIRST..END",
        help="END is left out (default: 0..1000)",
    )
    which("--quick", action="store_true", help="the fixed seeds of CI, each analysed alone")
    which("--print", type=int, metavar="SEED", help="print one program and stop")
    topics = [*(topic.value for topic in Topic), STRUCTURES]
    add("--topic", choices=topics, help="only the seeds about this")
    add("--alone", action="store_true", help="analyse each program by itself, from its own main")
    add("--summarise-calls", action="store_true", help="treat calls as in a large program")
    add("--no-search", action="store_true", help="let no witness correct a claim on bounds")
    add(
        "--execute-every",
        type=_positive,
        default=7,
        metavar="N",
        help="test the executor's output on every Nth seed (default: %(default)s)",
    )
    add("--time-limit", type=_positive, metavar="SECONDS", help="start no batch after this long")
    add("-j", "--jobs", type=_positive, default=os.cpu_count() or 1, help="default: all cores")
    add(
        "--failures",
        type=Path,
        default=Path("target/differential"),
        metavar="FOLDER",
        help="where failing programs go (default: %(default)s)",
    )
    add(
        "--shrink",
        type=int,
        default=5,
        metavar="N",
        help="shrink the N shortest failures (default: %(default)s)",
    )
    add("--misses", action="store_true", help="list the seeds that were missed, by feature")
    return parser


def _campaign(judge: Judge, seeds: range, jobs: int, seconds: int | None) -> Iterator[Result]:
    deadline = time.monotonic() + (seconds or float("inf"))
    running: deque[Future[list[Result]]] = deque()
    with ProcessPoolExecutor(jobs) as pool:
        for start in range(0, len(seeds), _BATCH):
            if len(running) == jobs:
                yield from running.popleft().result()
            if time.monotonic() >= deadline:
                break
            running.append(pool.submit(judge.judge, seeds[start : start + _BATCH]))
        for batch in running:
            yield from batch.result()


def _test(options: argparse.Namespace, folder: Path) -> int:
    binary = options.binary.absolute()
    run([binary, "--version"])
    extra: tuple[str, ...] = ("--summarise-calls",) if options.summarise_calls else ()
    extra += ("--search=0",) if options.no_search else ()
    analyser = Analyser(binary, options.clang, folder, extra)
    oracle, native = Oracle.build(options.clang, folder), Native.build(options.clang, folder)
    judge = Judge(oracle, native, analyser, options.alone or options.quick, options.execute_every)
    seeds = QUICK_SEEDS if options.quick else options.seeds
    if options.topic:
        seeds = seeds_about(options.topic, seeds)
        if not seeds:
            raise ToolError(f"none of the seeds is about {options.topic}")
    results = []
    for result in _campaign(judge, seeds, options.jobs, options.time_limit):
        results.append(result)
        for found in result.violations[:1]:
            print(f"seed {result.seed}: {found.rule.value}", file=sys.stderr)
    print(*totals(results), *(misses(results) if options.misses else ()), sep="\n", flush=True)
    failures = sorted(
        (result for result in results if result.violations), key=lambda result: result.lines
    )
    for rank, result in enumerate(failures):
        shrunk = rank < options.shrink
        path = judge.keep(result.seed, result.violations[0], options.failures, shrunk=shrunk)
        print(f"{'shrunk' if shrunk else 'kept'}: {path}", flush=True)
    print(f"{len(results) - len(failures)} passed, {len(failures)} failed")
    return 1 if failures else 0


def main(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    if options.print is not None:
        print(generate(options.print).source(), end="")
        return 0
    try:
        with tempfile.TemporaryDirectory(prefix="bofa-differential-") as folder:
            return _test(options, Path(folder))
    except (ToolError, OSError) as error:
        print(f"differential-test: {error}", file=sys.stderr)
        return 2
