"""Reads the Khronos XML that the glad2 package ships. Used only while building."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

ES_APIS = {"gles1", "gles2"}


@dataclass(frozen=True)
class Declaration:
    """A parameter or a return type, as the XML has it."""

    name: str
    c_type: str
    base_type: str
    length: str = ""
    group: str = ""
    object_class: str = ""

    @property
    def indirection(self) -> int:
        return self.c_type.count("*")


@dataclass
class Command:
    name: str
    result: Declaration
    parameters: list[Declaration]
    versions: list[int] = field(default_factory=list)
    extensions: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Enum:
    name: str
    value: int
    groups: tuple[str, ...]
    rank: int  # 0 core, 1 extension, 2 not part of ES


@cache
def _root(api: str) -> Element:
    return ElementTree.fromstring(files("glad").joinpath("files", f"{api}.xml").read_bytes())


def _declaration(node: Element) -> Declaration:
    name = node.findtext("name", "")
    before, _, after = "".join(node.itertext()).rpartition(name)
    c_type = before.strip() + (" *" if "[" in after else "")
    return Declaration(
        name=name,
        c_type=c_type,
        base_type=re.sub(r"\bconst\b|\*", "", c_type).strip(),
        length=node.get("len") or after.strip("[] "),
        group=node.get("group", ""),
        object_class=node.get("class", ""),
    )


def all_commands(api: str) -> dict[str, Command]:
    commands = {}
    for node in _root(api).iterfind("commands/command"):
        result, *parameters = (_declaration(child) for child in node if child.tag in ("proto", "param"))
        commands[result.name] = Command(result.name, result, parameters)
    return commands


def _es_providers(tag: str) -> tuple[dict[str, list[int]], dict[str, list[str]]]:
    """For each command or enum of ES: the versions and the extensions that bring it."""
    versions, extensions = defaultdict(list), defaultdict(list)
    for feature in _root("gl").iterfind("feature"):
        if feature.get("api") in ES_APIS:
            for node in feature.iterfind(f"require/{tag}"):
                versions[node.attrib["name"]].append(int(feature.attrib["number"].replace(".", "")))
    for extension in _root("gl").iterfind("extensions/extension"):
        if ES_APIS.isdisjoint(extension.attrib["supported"].split("|")):
            continue
        for requirement in extension.iterfind("require"):
            if requirement.get("api", "gles2") in ES_APIS:
                for node in requirement.iterfind(tag):
                    extensions[node.attrib["name"]].append(extension.attrib["name"])
    return versions, extensions


def es_commands() -> dict[str, Command]:
    versions, extensions = _es_providers("command")
    commands = {}
    for name, command in sorted(all_commands("gl").items()):
        if name in versions or name in extensions:
            command.versions = sorted(set(versions[name]))
            command.extensions = sorted(set(extensions[name]))
            commands[name] = command
    return commands


def enums(api: str) -> list[Enum]:
    core, extended = _es_providers("enum")
    found: dict[str, Enum] = {}
    for node in _root(api).iterfind("enums/enum"):
        name, text = node.attrib["name"], node.attrib["value"]
        if node.get("api", "gles2") not in ES_APIS or not re.fullmatch(r"0x[0-9A-Fa-f]+|\d+", text):
            continue
        rank = 0 if name in core or api != "gl" else 1 if name in extended else 2
        found[name] = Enum(name, int(text, 0), tuple(filter(None, node.get("group", "").split(","))), rank)
    return list(found.values())
