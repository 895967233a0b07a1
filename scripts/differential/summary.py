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
        whole = sum(scores[score] for score in group)
        for score in group:
            share = f" ({scores[score] / whole:.1%} of {whole})" if whole else ""
            yield f"{scores[score]:7} {score.value}{share}"
    # Such a program may be in bounds by luck, so its share in the figures above is told.
    lucky = [result.score for result in results if result.has_mistake and result.score in _CLEAN]
    yield f"{len(lucky):7} of the clean have a harmless mistake; {lucky.count(Score.PROVED)} proved"
    yield f"{scores[Score.UNDECIDED]:7} {Score.UNDECIDED.value}"


def misses(results: Sequence[Result]) -> Iterator[str]:
    """For each kind of miss, the features from the worst down, with their shortest programs."""
    for miss, group in (
        (Score.NOT_SHOWN, _FAULTY),
        (Score.FALSE_ALARM, _CLEAN),
        (Score.UNPROVEN, _CLEAN),
    ):
        missed: defaultdict[str, list[int]] = defaultdict(list)
        tried: Counter[str] = Counter()
        for result in sorted(results, key=lambda result: result.lines):
            tried.update(result.features if result.score in group else ())
            for feature in result.features if result.score is miss else ():
                missed[feature].append(result.seed)
        yield f"\n{miss.value}:"
        for _, feature in sorted(
            (-len(seeds) / tried[name], name) for name, seeds in missed.items()
        ):
            seeds = " ".join(map(str, missed[feature][:_SEEDS_LISTED]))
            yield f"  {feature:30} {len(missed[feature]):5} of {tried[feature]:<5} {seeds}"
