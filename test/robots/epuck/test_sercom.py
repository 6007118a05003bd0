from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from teachbmi_ros.robots.epuck import sercom
from teachbmi_ros.robots.epuck.sercom import Reply, ReplyParser
from teachbmi_ros.robots.epuck.sim.firmware import GREETING

seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)

counters = st.tuples(*[st.integers(-(2**31), 2**31 - 1)] * 2).map(lambda n: Reply("q", n))
proximities = st.tuples(*[st.integers(0, 4095)] * 8).map(lambda n: Reply("n", n))
replies = st.one_of(counters, proximities, st.sampled_from("dlsb").map(Reply))
strays = st.sampled_from(
    [b"z,Command not found\r\n", b"HW version: FFFF\r\n", b"\r\n", b"\n", b"\xff\x00\xbc\r\n"]
)


def line(reply):
    return ",".join(map(str, (reply.kind, *reply.numbers))).encode() + b"\r\n"


def parse_in_pieces(stream, cuts):
    parser, edges = ReplyParser(), [0, *sorted(cut % (len(stream) + 1) for cut in cuts), None]
    return [r for start, end in pairwise(edges) for r in parser.feed(stream[start:end])]


@seeded
@given(st.lists(replies | strays), st.lists(st.integers(0, 999)))
def test_replies_come_whole_and_in_order_among_stray_lines_however_they_are_cut(items, cuts):
    stream = b"".join(item if isinstance(item, bytes) else line(item) for item in items)
    assert parse_in_pieces(stream, cuts) == [item for item in items if isinstance(item, Reply)]


@seeded
@given(st.binary(max_size=600), replies, st.lists(st.integers(0, 999)))
def test_any_noise_costs_no_more_than_its_own_line(noise, reply, cuts):
    stream = noise + b"\n" + line(reply)
    assert parse_in_pieces(stream, cuts) == ReplyParser().feed(stream)
    assert ReplyParser().feed(stream)[-1] == reply


@seeded
@given(counters | proximities, st.integers(1, 99), replies)
def test_a_reply_that_was_cut_short_is_never_read_as_a_smaller_number(cut, length, following):
    start = line(cut)[: 1 + length % (len(line(cut)) - 1)]
    assert ReplyParser().feed(start) == []
    assert ReplyParser().feed(start + line(following)) == []


@seeded
@given(st.integers(-(2**31), 2**31), st.integers(-32767, 32767), st.sampled_from([16, 32]))
def test_steps_are_right_across_the_wrap_of_either_counter(start, steps, bits):
    def shown(count):
        return (count + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)

    assert sercom.steps_between(shown(start), shown(start + steps)) == steps


def test_the_boot_greeting_is_recognised_even_in_the_middle_of_a_reply():
    assert ReplyParser().feed(b"q,12" + GREETING) == [Reply(sercom.GREETING)]


def test_each_form_of_the_battery_reply_is_read():
    read = ReplyParser().feed(b"b,1\r\nb,0\r\nb,2410 (83%)\r\nb,2100 (4%)\r\nb\r\n")
    assert [*map(sercom.battery_of, read)] == [
        (False, None),
        (True, None),
        (False, 0.83),
        (True, 0.04),
        None,
    ]
