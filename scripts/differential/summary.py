"""The figures of a run, as text."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from .campaign import Result
from .compare import Rule, Score, Standing
from .generator import Topic, topic_of

_FAULTY = (Score.SHOWN, Score.NOT_SHOWN)
_CLEAN = (Score.PROVED, Score.UNPROVEN, Score.FALSE_ALARM)
_SEEDS_LISTED = 8


def totals(results: Sequence[Result]) -> Iterator[str]:
    yield f"{len(results)} programs, {sum(result.executions for result in results)} executions"
    for rule in Rule:
        topics = Counter(
            topic_of(result.seed)
            for result in results
            if any(found.rule is rule for found in result.violations)
        )
        shares = ", ".join(f"{topics[topic]} {topic.value}" for topic in Topic if topics[topic])
        yield f"{topics.total():7} {rule.value}{f' ({shares})' if shares else ''}"
    scores = Counter(result.score for result in results)
    for group in (_FAULTY, _CLEAN):
        whole = [result for result in results if result.score in group]
        yield from (_share(scores[score], score.value, whole) for score in group)
    # Such a program may be in bounds by luck, so its share in the figures above is told.
    lucky = [result.score for result in results if result.has_mistake and result.score in _CLEAN]
    yield f"{len(lucky):7} of the clean have a harmless mistake; {lucky.count(Score.PROVED)} proved"
    yield f"{scores[Score.UNDECIDED]:7} {Score.UNDECIDED.value}"
    faulty = [result for result in results if result.score in _FAULTY]
    plain = [result for result in faulty if result.follows_stdin]
    yield _share(sum(result.has_witness for result in faulty), "faulty, with a witness", faulty)
    reproduced = sum(result.reproduces for result in plain)
    yield _share(reproduced, "faulty by standard input alone, and reproduced", plain)
    yield f"{sum(result.replays for result in results):7} witnesses replayed"
    yield f"{sum(result.outputs for result in results):7} outputs compared"
    yield from _bounds(results)


def _bounds(results: Sequence[Result]) -> Iterator[str]:
    standings = Counter(fault.standing for result in results for fault in result.first_faults)
    for standing in Standing:
        yield f"{standings[standing]:7} first faults whose bounds are {standing.value}"
    checks = sum((result.checks for result in results), Counter[str]())
    if checks:
        inside, whole = checks["proved"] + checks["conditional"], checks.total()
        share = f"{inside / whole:.1%} of {whole}; {checks['conditional']} conditionally"
        yield f"{inside:7} checks in bounds ({share})"


def _share(count: int, what: str, whole: Sequence[Result]) -> str:
    return f"{count:7} {what}" + (f" ({count / len(whole):.1%} of {len(whole)})" if whole else "")


def misses(results: Sequence[Result]) -> Iterator[str]:
    """For each kind of miss, the features from the worst down, with their shortest programs."""
    ordered = sorted(results, key=lambda result: result.lines)
    faulty = [result for result in ordered if result.score in _FAULTY]
    clean = [result for result in ordered if result.score in _CLEAN]
    for miss, group in (
        (Score.NOT_SHOWN, faulty),
        (Score.FALSE_ALARM, clean),
        (Score.UNPROVEN, clean),
    ):
        yield f"\n{miss.value}:"
        yield from _by_feature([result for result in group if result.score is miss], group)
    yield "\nfirst faults with undecided obligations:"
    for result in ordered:
        undecided = (it for it in result.first_faults if it.standing is Standing.UNDECIDED)
        yield from (f"  seed {result.seed}: {fault.rests_on}" for fault in undecided)
    yield "\nfaulty, with no witness:"
    yield from _by_feature([result for result in faulty if not result.has_witness], faulty)


def _by_feature(missed: Sequence[Result], group: Sequence[Result]) -> Iterator[str]:
    tried = Counter(feature for result in group for feature in result.features)
    seeds: defaultdict[str, list[int]] = defaultdict(list)
    for result in missed:
        for feature in result.features:
            seeds[feature].append(result.seed)
    for feature in sorted(seeds, key=lambda name: (-len(seeds[name]) / tried[name], name)):
        listed = " ".join(map(str, seeds[feature][:_SEEDS_LISTED]))
        yield f"  {feature:30} {len(seeds[feature]):5} of {tried[feature]:<5} {listed}"
