"""Takes a trace apart, changes it, and writes it again with valid checksums."""

import json
import math
import struct
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace

import msgspec

from gltrace.api import catalog
from gltrace.api.signature import STRUCT_CODES
from gltrace.errors import TraceError
from gltrace.trace import container
from gltrace.trace.call import OMITTED, Blob, FunctionKind, Offset
from gltrace.trace.reader import Trace
from gltrace.trace.records import encode
from gltrace.trace.writer import BLOB_BYTES

EDGES = [0, 0, 1, 1, 2, 3, 4, 5, 16, 33, 255, 4096, 65536, 2**31 - 1, 2**31, 2**32 - 1, -1, -2, 2**63 - 1]
FLOATS = [0.0, -1.0, 0.5, 1e38, -1e38, 1e-40, math.inf, -math.inf, math.nan]
INDEXED = ("@site", "@context", "@surface")  # damage to these ends the run early
JSON_VALUES = [*EDGES, 2**64, 10**400, None, True, "", "\0", "\x1b[/x]", "a[", "@frame", "data", [], {}]


@dataclass
class Record:
    function: FunctionKind
    values: list  # the arguments, then the result
    thread: int
    context: int
    site: int


def records_of(path):
    with Trace(path) as trace:
        return [
            Record(
                call.function,
                [
                    bytes(value) if isinstance(value, Blob) else value
                    for value in (*call.args, call.result)[: len(call.function.signature.fields)]
                ],
                *(call.thread, call.context, call.site),
            )
            for call in trace.records()
        ]


def mutate_bytes(random, data):
    data, at = bytearray(data), random.randrange(len(data) + 1)
    match random.randrange(6):
        case 0:
            del data[at:]
        case 1:
            del data[at : at + random.choice([1, 4, 16])]
        case 2:
            data[at:at] = data[random.randrange(len(data) + 1) :][: random.choice([1, 4, 64])]
        case 3:
            data[at & ~3 : (at & ~3) + 4] = struct.pack("<I", random.choice(EDGES) % 2**32)
        case _:
            data[at : at + 1] = [random.randrange(random.choice([16, 256]))]
    return bytes(data)


def mutate_json(random, value):
    if not isinstance(value, dict | list) or not value:
        if isinstance(value, int) and random.random() < 0.8:
            return random.choice([*EDGES, value + 1, value - 1])
        return random.choice(JSON_VALUES)
    value = deepcopy(value)
    key = random.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if random.random() < 0.1:
        del value[key]
    else:
        value[key] = mutate_json(random, value[key])
    return value


def _mutate_value(random, field, value, pool):
    if field.type == "data":
        if field.name == "description" and random.random() < 0.9:
            with suppress(ValueError, TypeError):
                return json.dumps(mutate_json(random, json.loads(value))).encode()
        if isinstance(value, bytes) and random.random() < 0.6:
            return mutate_bytes(random, value)
        return random.choice([None, OMITTED, Offset(random.choice(EDGES) % 2**64), b"", random.randbytes(64)])
    if field.type.startswith("f"):
        return random.choice(FLOATS)
    if (group := catalog.enums().by_group.get(field.group)) and random.random() < 0.4:
        value = random.choice(list(group))
    elif field.meaning == "enum" and random.random() < 0.8:
        enums = {
            kind.group: each
            for other in random.choices(pool, k=40)
            for kind, each in zip(other.function.signature.fields, other.values, strict=True)
            if kind.meaning == "enum" and kind.type in ("u32", "i32")
        }
        value = enums.get(field.group, random.choice([value + 1, *enums.values()]))
    else:
        value = random.choice([*EDGES, value + 1, value - 1, value * 2])
    code = "<" + STRUCT_CODES[field.type]
    return struct.unpack_from(code, struct.pack("<Q", value % 2**64))[0]


def _invented(random, pool):
    """A call of any function, so that those which no seed uses are reached too."""
    known = random.choice(list(catalog.functions().values()))
    values = [
        _mutate_value(random, field, bytes(64) if field.type == "data" else 1, pool)
        if random.random() < 0.3 or field.meaning == "enum"
        else (bytes(64) if field.type == "data" else random.randrange(3))
        for field in known.signature.fields
    ]
    return FunctionKind(known.id, known.signature), values


def mutate_records(random, seed, pool):
    """`pool` has the records of all seeds."""
    records = [replace(each, values=[*each.values]) for each in seed]
    # Few records, on which much depends.
    for record in records:
        if record.function.name in ("@program", "@surface", "@image") and random.random() < 0.25:
            field = record.function.signature.fields[-1]
            for _ in range(random.choice([1, 3])):
                record.values[-1] = _mutate_value(random, field, record.values[-1], pool)
    for _ in range(random.choice([1, 3, 10, 30, 100, 300])):
        at = random.randrange(len(records))
        record, roll = records[at], random.random()
        if roll < 0.05:
            records.insert(random.randrange(len(records)), records.pop(at))
        elif roll < 0.08:
            setattr(record, random.choice(["thread", "context", "site"]), random.choice([0, 1, 2, 65535]))
        elif roll < 0.4:
            other = random.choice(pool)
            function, values = _invented(random, pool) if roll < 0.25 else (other.function, [*other.values])
            records.insert(at, Record(function, values, record.thread, record.context, record.site))
        elif record.values and (record.function.name not in INDEXED or roll > 0.98):
            which = random.randrange(len(record.values))
            field = record.function.signature.fields[which]
            record.values[which] = _mutate_value(random, field, record.values[which], pool)
    return records


def write_trace(path, records, tamper=lambda kind, payload: payload):
    """`tamper` may change each chunk's payload before it is packed."""
    data = bytearray(container.FILE_HEADER)

    def add(kind, payload):
        position = len(data)
        data.extend(b"".join(container.pack_chunk(kind, tamper(kind, payload))))
        return position

    def stored(value):
        is_large = isinstance(value, bytes) and len(value) >= BLOB_BYTES
        return Blob(add(container.BLOB, value), len(value), None) if is_large else value

    signatures = {record.function.name: record.function.signature for record in records}
    kinds = {name: FunctionKind(number, signatures[name]) for number, name in enumerate(signatures)}
    add(container.ORIGIN, b'{"command":["app"],"directory":"/","process":1,"notes":["mutated"]}')
    add(container.SIGNATURES, msgspec.json.encode({kind.id: kind.signature for kind in kinds.values()}))
    encoded = [
        encode(kinds[each.function.name], [*map(stored, each.values)], each.thread, each.context, each.site)
        for each in records
    ]
    for start in range(0, len(encoded), 100):
        add(container.RECORDS, b"".join(encoded[start : start + 100]))
    path.write_bytes(data)
    with suppress(TraceError), Trace(path) as trace:
        add(container.END, struct.pack("<Q", add(container.INDEX, msgspec.json.encode(trace.index))))
    path.write_bytes(data)


def write_mutant(random, seed, pool, path):
    target = random.choice([*[None] * 7, b"SIGS", b"SIGS", b"INDX", b"INDX", b"RECS", b"ORIG", b"BLOB"])

    def tamper(kind, payload):
        if kind != target:
            return payload
        if kind in (container.RECORDS, container.BLOB):
            return mutate_bytes(random, payload) if random.random() < 0.5 else payload
        document = json.loads(payload)
        for _ in range(random.choice([1, 2, 4])):
            document = mutate_json(random, document)
        return json.dumps(document).encode()

    write_trace(path, mutate_records(random, seed, pool), tamper)
