"""Follows the little state that says which images a call touches. The state model would be too slow."""

from collections import defaultdict
from dataclasses import dataclass, field

from gltrace.api import catalog, gl
from gltrace.seeking.things import COLOR, DEPTH, STENCIL, Framebuffer, Owner, Program, Storage
from gltrace.trace.call import Call, as_bytes, as_numbers
from gltrace.trace.descriptions import ImageInfo, ProgramInfo, SurfaceInfo, parse
from gltrace.trace.reader import Trace

CUBE_FACES = range(gl.TEXTURE_CUBE_MAP_POSITIVE_X, gl.TEXTURE_CUBE_MAP_NEGATIVE_Z + 1)
_ASPECTS = {gl.DEPTH_ATTACHMENT: DEPTH, gl.STENCIL_ATTACHMENT: STENCIL}
_FOLLOWED_ATTACHERS = ("glFramebufferTexture2D", "glFramebufferTextureLayer", "glFramebufferRenderbuffer")
_SURE_UNITS, _MOST_UNITS, _MOST_LEVELS = range(32), range(256), 16


def face_of(target: int) -> int:
    return target if target in CUBE_FACES else 0


@dataclass(eq=False)
class Group:
    textures: defaultdict[int, Owner] = field(default_factory=lambda: defaultdict(Owner))
    renderbuffers: defaultdict[int, Owner] = field(default_factory=lambda: defaultdict(Owner))
    programs: dict[int, Program] = field(default_factory=dict)
    contexts: list["Context"] = field(default_factory=list)
    stores: bool = False  # some program does


class Context:
    def __init__(self, group: Group) -> None:
        self.group = group
        group.contexts.append(self)
        self.window, self.read_window = Framebuffer(), Framebuffer()
        self.surfaces = (0, 0)
        self.framebuffers = defaultdict(Framebuffer, {0: self.window})
        self.draw, self.read = self.window, self.read_window
        self.renderbuffer = Owner()
        self.unit = 0
        self.units: defaultdict[int, dict[int, Owner]] = defaultdict(dict)
        self.default_textures: dict[int, Owner] = {}
        self.program: Program | None = None  # None where any might be in use
        self.enabled: set[int] = set()
        self.scissor = (0, 0, 0, 0)
        self.unmasked = COLOR | DEPTH | STENCIL
        self.feedback = 0
        self.capturing: set[int] = set()  # transform feedback objects
        self.queries: set[int] = set()
        self.is_conditional = False

    def texture(self, target: int) -> Owner:
        target = gl.TEXTURE_CUBE_MAP if target in CUBE_FACES else target
        bound = self.units[self.unit]
        if target not in bound:
            bound[target] = self.default_textures.setdefault(target, Owner(target, is_exposed=True))
        return bound[target]

    def framebuffer(self, target: int) -> Framebuffer:
        return self.read if target == gl.READ_FRAMEBUFFER else self.draw

    def unmask(self, aspect: int, is_whole: object) -> None:
        self.unmasked = self.unmasked | aspect if is_whole else self.unmasked & ~aspect


class Bindings:
    """Each public method takes a call and its context."""

    def __init__(self, trace: Trace) -> None:
        groups: defaultdict[int, Group] = defaultdict(Group)
        self.contexts = {key: Context(groups[info.share_group]) for key, info in trace.contexts.items()}
        self.surfaces: dict[int, Owner] = {}

    def surface(self, event: Call, _: Context) -> None:
        info = parse(as_bytes(event["description"]), SurfaceInfo)
        storage, old = Storage(info.width, info.height), self.surfaces.get(info.id)
        if not old or old.storage[0, 0] != storage:
            if old:
                old.gone_at = event.number
            self.surfaces[info.id] = Owner(storage={(0, 0): storage}, is_exposed=bool(info.texture_format))
            for context in self.contexts.values():
                self._attach_surfaces(context)

    def make_current(self, event: Call, _: Context) -> None:
        if context := self.contexts.get(event["context"]):
            context.surfaces = event["draw"], event["read"]
            self._attach_surfaces(context)

    def _attach_surfaces(self, context: Context) -> None:
        points = {gl.COLOR_ATTACHMENT0: COLOR} | _ASPECTS
        for framebuffer, number in zip((context.window, context.read_window), context.surfaces, strict=True):
            owner = self.surfaces.get(number)
            framebuffer.attachments = {at: owner.image(each) for at, each in points.items()} if owner else {}

    def export_image(self, event: Call, _: Context) -> None:
        info = parse(as_bytes(event["description"]), ImageInfo)
        if context := self.contexts.get(info.context):
            context.group.textures[info.name].is_exposed = True
            context.group.renderbuffers[info.name].is_exposed = True

    def import_image(self, call: Call, context: Context) -> None:
        if "texture" in call.function.positions:
            context.group.textures[call["texture"]].is_exposed = True
            return
        target = call["target"]
        (context.renderbuffer if target == gl.RENDERBUFFER else context.texture(target)).is_exposed = True

    def copy_image(self, call: Call, context: Context) -> None:
        group = context.group
        for end in ("src", "dst"):
            owners = group.renderbuffers if call[f"{end}Target"] == gl.RENDERBUFFER else group.textures
            owners[call[f"{end}Name"]].is_exposed = True

    def view_texture(self, call: Call, context: Context) -> None:
        for name in (call["texture"], call["origtexture"]):
            context.group.textures[name].is_exposed = True

    def bind_framebuffer(self, call: Call, context: Context) -> None:
        target, name = call.args
        if target in (gl.FRAMEBUFFER, gl.DRAW_FRAMEBUFFER):
            context.draw = context.framebuffers[name]
        if target in (gl.FRAMEBUFFER, gl.READ_FRAMEBUFFER):
            context.read = context.framebuffers[name] if name else context.read_window

    def delete_framebuffers(self, call: Call, context: Context) -> None:
        for name in filter(None, as_numbers(call.args[1], "u32")):
            framebuffer = context.framebuffers.pop(name, None)
            context.draw = context.window if context.draw is framebuffer else context.draw
            context.read = context.read_window if context.read is framebuffer else context.read

    def check_framebuffer(self, call: Call, context: Context) -> None:
        context.framebuffer(call.args[0]).was_incomplete = call.result != gl.FRAMEBUFFER_COMPLETE

    def attach(self, call: Call, context: Context) -> None:
        framebuffer, point = context.framebuffer(call.args[0]), call.args[1]
        if framebuffer in (context.window, context.read_window):
            return
        given = dict(zip(call.function.positions, call.args, strict=True))
        name = given.get("texture", given.get("renderbuffer", 0))
        owner = (context.group.textures if "texture" in given else context.group.renderbuffers)[name]
        owner.is_exposed |= call.function.canonical not in _FOLLOWED_ATTACHERS
        # A cube map's face can be named as a layer too.
        owner.is_exposed |= "layer" in given and owner.target == gl.TEXTURE_CUBE_MAP
        place = face_of(given.get("textarget", 0)), given.get("level", 0), given.get("layer", 0)
        for each in _ASPECTS if point == gl.DEPTH_STENCIL_ATTACHMENT else (point,):
            framebuffer.attachments.pop(each, None)
            if name:
                framebuffer.attachments[each] = owner.image(_ASPECTS.get(each, COLOR), *place)

    def draw_buffers(self, call: Call, context: Context) -> None:
        buffers = as_numbers(call.args[1], "u32")
        points = tuple(each and gl.COLOR_ATTACHMENT0 + at for at, each in enumerate(buffers))
        if buffers in (((gl.BACK,), (gl.NONE,)) if context.draw is context.window else (points,)):
            context.draw.draw_buffers = points

    def read_buffer(self, call: Call, context: Context) -> None:
        if context.read is not context.read_window and call.args[0] >= gl.COLOR_ATTACHMENT0:
            context.read.read_buffer = call.args[0]

    def bind_renderbuffer(self, call: Call, context: Context) -> None:
        context.renderbuffer = context.group.renderbuffers[call.args[1]]

    def allocate_renderbuffer(self, call: Call, context: Context) -> None:
        samples = call["samples"] if "samples" in call.function.positions else 0
        width, height = call.args[-2:]
        context.renderbuffer.storage[0, 0] = Storage(width, height, samples, call["internalformat"])

    def active_texture(self, call: Call, context: Context) -> None:
        if (unit := call.args[0] - gl.TEXTURE0) in _MOST_UNITS:
            context.unit = unit

    def bind_texture(self, call: Call, context: Context) -> None:
        target, name = call.args
        if not name:
            context.units[context.unit].pop(target, None)
            return
        texture = context.group.textures[name]
        texture.target = texture.target or target
        if texture.target == target:
            context.units[context.unit][target] = texture

    def allocate_texture(self, call: Call, context: Context) -> None:
        target, has = call.args[0], call.function.positions
        storage = context.texture(target).storage
        width, height, kind = call["width"], call["height"], call["internalformat"]
        if "level" in has:
            storage[face_of(target), call["level"]] = Storage(width, height, 0, kind)
        elif "samples" in has:
            storage[0, 0] = Storage(width, height, call["samples"], kind)
        else:
            for face in CUBE_FACES if target == gl.TEXTURE_CUBE_MAP else (0,):
                for level in range(min(call["levels"], _MOST_LEVELS)):
                    storage[face, level] = Storage(max(1, width >> level), max(1, height >> level), 0, kind)

    def choose_levels(self, call: Call, context: Context) -> None:
        texture = context.texture(call.args[0])
        texture.level_changes += 1
        texture.is_exposed |= call.args[1] == gl.GENERATE_MIPMAP

    def delete_images(self, call: Call, context: Context) -> None:
        group = context.group
        owners = group.textures if call.function.canonical == "glDeleteTextures" else group.renderbuffers
        for owner in filter(None, (owners.pop(name, None) for name in as_numbers(call.args[1], "u32"))):
            for bound in context.units.values():
                if bound.get(owner.target) is owner:
                    del bound[owner.target]
            for each in (context.draw, context.read):
                each.attachments = {at: it for at, it in each.attachments.items() if it.owner is not owner}
            attached = (it for each in context.framebuffers.values() for it in each.attachments.values())
            if len(group.contexts) == 1 and all(image.owner is not owner for image in attached):
                owner.gone_at = call.number

    def link(self, event: Call, context: Context) -> None:
        info = parse(as_bytes(event["description"]), ProgramInfo)
        if not info.linked:
            return
        program = context.group.programs.get(event["program"])
        if not program or program.is_deleted:
            program = context.group.programs[event["program"]] = Program()
        opaque = [uniform for uniform in info.uniforms if uniform.units]
        program.units = {at: unit for it in opaque for at, unit in zip(it.locations, it.units, strict=False)}
        has_images = any("IMAGE" in catalog.enum_name(uniform.type) for uniform in opaque)
        program.stores = bool(has_images or info.storage_blocks or info.counter_buffers)
        context.group.stores |= program.stores

    def use_program(self, call: Call, context: Context) -> None:
        program = context.group.programs.get(call.args[0])
        context.program = None if program and program.is_deleted else program

    def delete_program(self, call: Call, context: Context) -> None:
        if program := context.group.programs.get(call.args[0]):
            program.is_deleted = True

    def set_sampler(self, call: Call, context: Context) -> None:
        has = call.function.positions
        program = context.group.programs.get(call["program"]) if "program" in has else context.program
        if not program and "program" not in has:
            for each in context.group.programs.values():
                each.samples_any_unit = True
        elif program and call["location"] in program.units:
            units = as_numbers(call.args[-1], "i32") if "count" in has else call.args[-1:]
            if len(units) == 1 and units[0] in _SURE_UNITS:
                program.units[call["location"]] = units[0]
            else:
                program.samples_any_unit = True

    def enable(self, call: Call, context: Context) -> None:
        context.enabled.add(call.args[0])

    def disable(self, call: Call, context: Context) -> None:
        context.enabled.discard(call.args[0])

    def scissor(self, call: Call, context: Context) -> None:
        if min(call.args[2:]) >= 0:
            context.scissor = call.args

    def color_mask(self, call: Call, context: Context) -> None:
        is_whole = all(call.args[-4:])
        if not is_whole or len(call.args) == 4:
            context.unmask(COLOR, is_whole)

    def depth_mask(self, call: Call, context: Context) -> None:
        context.unmask(DEPTH, call.args[0])

    def stencil_mask(self, call: Call, context: Context) -> None:
        if len(call.args) == 1 or call.args[0] in (gl.FRONT, gl.FRONT_AND_BACK):
            context.unmask(STENCIL, call.args[-1] & 0xFF == 0xFF)

    def feedback(self, call: Call, context: Context) -> None:
        if call.function.canonical == "glBindTransformFeedback":
            context.feedback = call.args[1]
        elif call.args:
            context.capturing.add(context.feedback)
        else:
            context.capturing.discard(context.feedback)

    def query(self, call: Call, context: Context) -> None:
        (context.queries.add if len(call.args) > 1 else context.queries.discard)(call.args[0])

    def condition(self, call: Call, context: Context) -> None:
        context.is_conditional = bool(call.args)
