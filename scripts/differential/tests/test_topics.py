"""The oracle on members, matrices, ended locals and handlers, and the programs about them."""

import tempfile
import unittest
from pathlib import Path

from ..cli import QUICK_SEEDS
from ..generator import Topic, generate, seeds_about, topic_of
from ..generator.builder import Builder, parse
from ..generator.structs import Member, declare
from ..oracle import Oracle
from ..program import Kind, Node
from .samples import marked, program


def _types() -> list[Node]:
    g = Builder(0, None)
    user = declare(g, [Member("int", "id1"), Member("char", "name1", (5,))])
    item = declare(g, [Member("int", "key1"), Member("int", "value1")])
    members = [Member("char", "first1", (3,)), Member(user, "user1"), Member(user, "users1", (2,))]
    session = declare(g, [*members, Member(item, "items1", (2,)), Member("long", "admin1")])
    declare(g, [Member(session, "view1"), Member("long", "raw1")], "union")
    declare(g, [Member("char", "id2"), Member("char", "tail1", (1,), runs_on=True)])
    return [
        *g.top,
        Node("static union record4 global1;", Kind.VARIABLE, setup="record4(&global1);"),
    ]


_MEMBERS = """
struct record3 local1; UNFENCE_AT_END(local1); record3(&local1);
struct record1 *inner1 = &local1.user1;
struct record2 *at1 = local1.items1;
char *name2 = local1.users1[0].name1;
char *first2 = global1.view1.first1;
struct record5 *packet1 = malloc(offsetof(struct record5, tail1) + 9);
oracle_fence(packet1->tail1, 9);
int grid1[3][4];
int *flat1 = &grid1[0][0];
int lanes1 __attribute__((vector_size(16))) = {0};
int top1 = 0;
"""
# The last statement that fits, and the first that does not.
_MEMBER_EDGES = (
    ('strcpy(local1.user1.name1, "four");', 'strcpy(local1.user1.name1, "five!");'),
    ("inner1->name1[4] = 0;", "inner1->name1[5] = 0;"),
    ("*(name2 + 4) = 0;", "*(name2 + 5) = 0;"),
    ("name2[0] = 0;", "name2[-1] = 0;"),
    ("local1.users1[1].name1[4] = 0;", "local1.users1[1].name1[top1 - 1] = 0;"),
    ("local1.items1[top1].value1 = 0;", "local1.items1[top1 - 1].value1 = 0;"),
    ("(at1 + top1)->value1 = 0;", "(at1 + top1 - 1)->value1 = 0;"),
    ("first2[2] = 0;", "first2[3] = 0;"),
    ("memset(global1.view1.first1, 0, 3);", "memset(global1.view1.first1, 0, 4);"),
    ("packet1->tail1[8] = 0;", "packet1->tail1[9] = 0;"),
    ("packet1->tail1[0] = 0;", "packet1->tail1[-1] = 0;"),
    ("((struct record1 *)(name2 - offsetof(struct record1, name1)))->id1 = 0;", "name2[-4] = 0;"),
    ("grid1[1][3] = 0;", "grid1[1][top1 + 4] = 0;"),
    ("grid1[1][0] = 0;", "grid1[1][top1 - 1] = 0;"),
    ("flat1[11] = 0;", "flat1[12] = 0;"),
    ("lanes1[top1 + 3] = 0;", "lanes1[top1 + 4] = 0;"),
)

_HELPERS = """
static char *own1(void):
    char local1[4]; SCOPED(local1);
    return COPY(local1);
static void on_signal1(int number1):
    position1 = 4;
static void *worker1(void *argument1):
    free(argument1);
    return NULL;
static void on_fork1(void):
    position1 = 4;
static ssize_t put1(void *cookie1, const char *text1, size_t size1):
    position1 = 4;
    return size1;
"""
_LATER = """
char table1[4];
char *p1 = malloc(1);
pthread_t thread1;
struct sigaction action1 = {.sa_handler = on_signal1};
FILE *stream1 = fopencookie(NULL, "w", (cookie_io_functions_t){.write = put1});
{}
*p1 = table1[position1]; // used
"""
# What leaves `p1` alive and `position1` at 0, and what does not.
_EVENTS = (
    ("char a1; SCOPED(a1); p1 = &COPY(a1);", "{ char a1; SCOPED(a1); p1 = &COPY(a1); }"),
    ("own1();", "p1 = own1();"),
    ("signal(SIGINT, on_signal1);", "signal(SIGINT, on_signal1); sleep(0);"),
    ("sleep(0);", "sigaction(SIGINT, &action1, NULL); raise(SIGINT);"),
    (
        "signal(SIGINT, on_signal1); signal(SIGINT, SIG_IGN); usleep(1);",
        "signal(SIGINT, on_signal1); usleep(1); signal(SIGINT, SIG_IGN);",
    ),
    (
        "pthread_create(&thread1, NULL, worker1, p1);",
        "pthread_create(&thread1, NULL, worker1, p1); sched_yield();",
    ),
    (
        "pthread_create(&thread1, NULL, worker1, NULL); pthread_join(thread1, NULL);",
        "pthread_create(&thread1, NULL, worker1, p1); pthread_join(thread1, NULL);",
    ),
    ("pthread_atfork(0, 0, on_fork1); fork();", "pthread_atfork(0, on_fork1, 0); fork();"),
    ("fputc(1, stream1);", "fputc(1, stream1); fflush(stream1);"),
    ("p1 = (char *)tmpfile();", "p1 = (char *)tmpfile(); fclose((FILE *)p1);"),
)


class TopicsTest(unittest.TestCase):
    oracle: Oracle

    @classmethod
    def setUpClass(cls) -> None:
        folder = cls.enterClassContext(tempfile.TemporaryDirectory())
        cls.oracle = Oracle.build("clang-22", Path(folder))

    def test_members_rows_and_vectors_have_their_own_bounds(self) -> None:
        statements = [statement for pair in _MEMBER_EDGES for statement in pair]
        samples = [program(_MEMBERS + statement, *_types()) for statement in statements]
        for number, seen in enumerate(self.oracle.observe(samples)):
            with self.subTest(statements[number]):
                expected = marked(samples[number], statements[number]) if number % 2 else set()
                self.assertEqual((seen.faulted, seen.abandoned), (expected, 0))

    def test_fences_end_with_their_local(self) -> None:
        body = """
            for (int i1 = 0; i1 < 2; i1++):
                struct record3 local1 = {{0}}; {} record3(&local1);
        """
        samples = [program(body.format(end), *_types()) for end in ("UNFENCE_AT_END(local1);", "")]
        self.assertEqual([bool(s.faulted) for s in self.oracle.observe(samples)], [False, True])

    def test_ended_locals_and_handlers_decide_a_later_access(self) -> None:
        top = [Node("static int position1;", Kind.VARIABLE), *parse(_HELPERS)]
        events = [event for pair in _EVENTS for event in pair]
        samples = [program(_LATER.replace("{}", event), *top) for event in events]
        for number, seen in enumerate(self.oracle.observe(samples)):
            with self.subTest(events[number]):
                expected = marked(samples[number], "// used") if number % 2 else set()
                self.assertEqual((seen.faulted, seen.abandoned), (expected, 0))

    def test_each_topic_faults_often_but_only_by_a_mistake_that_the_analyser_sees(self) -> None:
        for topic in Topic:
            programs = [generate(seed) for seed in seeds_about(topic.value, range(1000, 1640))]
            faulty = 0
            for sample, seen in zip(programs, self.oracle.observe(programs), strict=True):
                with self.subTest(seed=sample.seed):
                    self.assertTrue(sample.has_mistake or not (seen.faulted or seen.abandoned))
                    self.assertTrue(all(map(sample.is_analysed, seen.faulted)))
                faulty += bool(seen.faulted)
            self.assertGreaterEqual(faulty, len(programs) // 5, topic)

    def test_half_of_the_quick_seeds_share_the_topics(self) -> None:
        topics = [topic for topic in map(topic_of, QUICK_SEEDS) if topic]
        self.assertAlmostEqual(len(topics) / len(QUICK_SEEDS), 0.5, delta=0.01)
        for topic in Topic:
            expected = [seed for seed in QUICK_SEEDS[5:] if topic_of(seed) is topic]
            self.assertGreaterEqual(len(expected), 4, topic)
            self.assertEqual(list(seeds_about(topic.value, QUICK_SEEDS[5:])), expected)
