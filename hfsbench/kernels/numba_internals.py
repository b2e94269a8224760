"""All that we take from numba's internals. ``pyproject.toml`` allows one minor version of it.

Its public API has no way to check the files of its cache or to place them, to compile a function
for its callers alone or call it by address, to drop reference counting, or to remember types.
"""
# mypy: disable-error-code="attr-defined, assignment, misc"

import gc
import hashlib
import inspect
import io
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from llvmlite import binding
from numba import extending, types
from numba.core import codegen, compiler, config, errors, typed_passes, typing, untyped_passes
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.typing.templates import AttributeTemplate as AttributeTemplate
from numba.np.numpy_support import as_dtype as as_dtype

Signature = tuple[Any, ...]
TYPE_ATTRIBUTE = "_numba_type_"  # where a call finds an argument's type without running Python
_DIGEST_SIZE = hashlib.sha256().digest_size
_SIGNATURES: dict[tuple[Any, ...], Any] = {}


class Dispatcher(CPUDispatcher):
    """A compiled function that is cheap to call from another, and that one process compiles.

    numba gives each callee a wrapper for Python, optimises it and makes its machine code, and then
    does the last two again inside every caller. Here a callee is only translated.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._callees: dict[Signature, Any] = {}
        self._lock: Callable[[str], AbstractContextManager[Any]] | None = None

    def cache_in(self, folder: Path, lock: Callable[[str], AbstractContextManager[Any]]) -> None:
        """Keep the machine code in a folder, and hold a lock of the given name while making it."""
        self._cache, self._lock = _CheckedCache(self.py_func, folder), lock

    def is_missing(self, signature: Signature) -> bool:
        """Tell whether the machine code could be kept on disk, and is not there yet."""
        if self._lock is None or signature in self.overloads:
            return False
        key = self._cache._index_key(signature, self.targetctx.codegen())
        return key not in self._cache._cache_file._load_index()

    def compile(self, sig: Any) -> Any:
        """Return the machine code. If another process is making it, wait and load that."""
        if sig in self.overloads:
            return self.overloads[sig].entry_point
        with global_compiler_lock, ExitStack() as held:
            if self._lock and isinstance(sig, tuple) and self.is_missing(sig):
                if not self.is_compiling:  # else it is recursive, and holds a lock already
                    held.enter_context(self._lock(f"{self._cache.cache_path}{self.__name__}{sig}"))
                held.enter_context(_without_collecting())
                held.enter_context(_remembering_signatures())
            return super().compile(sig)

    def address(self, signature: Signature) -> int:
        """Return where `call_at` finds the machine code."""
        self.compile(signature)
        compiled = self.overloads[signature]
        return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Type a call from compiled code. Constants among the arguments are left to LLVM."""
        pysig, folded = self._compiler.fold_argument_types(args, kws)
        plain = tuple(map(types.unliteral, folded))
        if plain not in self._callees:
            try:
                self._callees[plain] = self._translate(plain)
            except errors.NumbaError:  # numba's own way handles it, or says why not
                return super().get_call_template(args, kws)
        signatures = [self._callees[plain].signature]
        name = f"CallTemplate({self.py_func.__name__})"
        return typing.make_concrete_template(name, self.py_func, signatures), pysig, plain, {}

    def get_overload(self, sig: Any) -> Any:
        """Return the key under which the target knows a callee."""
        callee = self._callees.get(tuple(sig))
        return callee.fndesc if callee else super().get_overload(sig)

    def _translate(self, args: Signature) -> Any:
        flags = compiler.Flags()
        self.targetdescr.options.parse_as_flags(flags, self.targetoptions)
        flags.no_compile = flags.no_cpython_wrapper = True
        library = _CalleeLibrary(self.targetctx.codegen(), self.py_func.__qualname__)
        pipeline = _CalleeCompiler(self.typingctx, self.targetctx, library, args, None, flags, {})
        with self._compiling_counter:
            callee = pipeline.compile_extra(self.py_func)
        self.targetctx.insert_user_function(callee.fndesc, callee.fndesc, [library])
        return callee


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Leave the compiler's garbage to a later, full collection: walking it takes a tenth longer."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        were_any_frozen = gc.get_freeze_count() > 0
        gc.freeze()
        if not were_any_frozen:
            gc.unfreeze()  # which puts all into the oldest generation
        if was_enabled:
            gc.enable()


@contextmanager
def _remembering_signatures() -> Iterator[None]:
    """Type each built-in operation once. numba tries dozens of overloads at every ``a + b``."""
    resolve = types.Function.get_call_type

    def remembered(function: Any, context: Any, args: Any, kws: Any) -> Any:
        if kws:
            return resolve(function, context, args, kws)
        key = function, context, tuple(args)
        if key not in _SIGNATURES:
            signature = resolve(function, context, args, kws)
            if function.get_impl_key(signature) is not function.typing_key:
                return signature  # an overload, which is compiled with its caller's options
            _SIGNATURES[key] = signature
        return _SIGNATURES[key]

    types.Function.get_call_type = remembered
    try:
        yield
    finally:
        types.Function.get_call_type = resolve


@extending.intrinsic
def _call_at(typing: Any, address: Any, arguments: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        convention, kinds = context.call_conv, tuple(arguments)
        pointer = convention.get_function_type(types.none, kinds).as_pointer()
        unpacked = [builder.extract_value(values[1], number) for number in range(len(kinds))]
        function = builder.inttoptr(values[0], pointer)
        convention.call_function(builder, function, types.none, kinds, unpacked)

    return types.none(address, arguments), lower


# Calls a kernel that returns and raises nothing, with a tuple of exactly its types.
call_at: Callable[[Any, tuple[Any, ...]], None] = _call_at


def make_dispatcher(
    function: Callable[..., Any], allocates: bool, inline: bool, nogil: bool = False
) -> Dispatcher:
    """Do what ``numba.njit`` does. Without ``allocates``, no references are counted."""
    options = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True, "nogil": nogil}
    return Dispatcher(function, {}, options | {"_nrt": allocates, "forceinline": inline})


def load_numba() -> None:
    """Do the slow part of numba's first call, so that forked workers inherit it."""
    cpu_target.target_context.refresh()


def processor() -> tuple[str, str]:
    """Return what the machine code is made for."""
    return binding.get_host_cpu_name(), codegen.get_host_cpu_features()


class _CalleeCompiler(compiler.CompilerBase):
    """Leaves out the passes for closures and for array expressions, where there can be none."""

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        has_closures = any(map(inspect.iscode, self.state.func_id.code.co_consts))
        if not (has_closures or self.state.flags.nrt):
            needless = untyped_passes.InlineClosureLikes, typed_passes.NopythonRewrites
            pipeline.passes = [each for each in pipeline.passes if each[0] not in needless]
            pipeline.finalize()
        return [pipeline]


class _CalleeLibrary(codegen.JITCodeLibrary):
    def add_ir_module(self, ir_module: Any) -> None:
        if any(name.startswith(("Py", codegen.RuntimeLinker.PREFIX)) for name in ir_module.globals):
            raise errors.UnsupportedError("What prints or recurses needs machine code of its own.")
        super().add_ir_module(ir_module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _CheckedCache(FunctionCache):
    """The cache of one function, with a checksum in each file."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        users_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            super().__init__(function)
        finally:
            config.CACHE_DIR = users_folder
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)


class _CheckedFiles(IndexDataCacheFile):
    """An index, and a data file for each signature. Damaged machine code might load and run."""

    def save(self, key: Any, data: Any) -> None:
        # A new index numbers the files from 1 again, so it may name one of another signature.
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        stored_key, data = super().load(key) or (None, None)
        return data if stored_key == key else None

    def _load_index(self) -> dict[Any, str]:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        """Append the checksum, which pickle will ignore. A full disk only costs the caching."""
        buffer = io.BytesIO()
        yield buffer
        content = buffer.getvalue()
        with suppress(OSError), super()._open_for_write(filepath) as file:
            file.write(content + hashlib.sha256(content).digest())


def _is_whole(path: str) -> bool:
    try:
        stored = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(stored[:-_DIGEST_SIZE]).digest() == stored[-_DIGEST_SIZE:]
