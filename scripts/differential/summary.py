"""The figures of a run, as text."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from .campaign import Result
from .compare import Rule, Score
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
    clean = [result for result in results if result.score in _CLEAN]
    closed = sum(not result.has_open_place for result in clean)
    yield _share(closed, "clean, with no open place", clean)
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
    yield "\nclean, with an open place:"
    yield from _by_feature([result for result in clean if result.has_open_place], clean)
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
