"""The decoder in C, against the one in Python."""

import random
import sys
from array import array

import pytest

from gltrace.api import catalog
from gltrace.errors import TraceError
from gltrace.trace.call import OMITTED, Blob, Offset
from gltrace.trace.records import FunctionTable, Stretch, encode


def stretch(data, offset=0):
    return Stretch(data, array("I", [offset]), array("I", [3]), 2**40, 7)


@pytest.fixture
def table():
    table = FunctionTable(lambda position, size: bytes(size))
    for number, function in enumerate(catalog.functions().values()):
        table.add(number, function.signature)
    return table


def test_every_function_decodes_alike(table):
    choose = random.Random(1).choice

    def any_value(kind):
        if kind == "data":
            return choose([None, OMITTED, Offset(2**63), Blob(2**40, 9, None), b"", b"abcde"])
        if kind[0] == "f":
            return choose([-1.5, float("inf")])
        bits = int(kind[1:])
        return choose([1, 2**bits - 1] if kind[0] == "u" else [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1])

    for kind in [*table.kinds.values()] * 3:
        data = encode(kind, [any_value(each) for each in kind.signature.layout], 65535, 2**32 - 1, 2**31)
        [fast], slow = table.decode_many(stretch(data)), table.decode(data, 0, 2**40 + 3, 7)
        assert fast == slow
        assert list(map(type, fast.args)) == list(map(type, slow.args))


def test_damage_is_refused_and_nothing_leaks(table):
    [kind] = [each for each in table.kinds.values() if each.name == "glBufferData"]
    data = encode(kind, [1000, 2000, OMITTED, 3000], 0, 1000, 1000)
    short = (len(data) - 4).to_bytes(4, "little") + data[4:]

    def decode_all():
        assert table.decode_many(stretch(data))[0].args == (1000, 2000, OMITTED, 3000)
        for damaged in (stretch(data[:-4]), stretch(short), stretch(data, 4000)):
            with pytest.raises(TraceError, match="damaged record"):
                table.decode_many(damaged)

    before = sys.getrefcount(kind), sys.getrefcount(OMITTED)
    for _ in range(100):
        decode_all()
    after = sys.getrefcount(kind), sys.getrefcount(OMITTED)
    assert after == before
