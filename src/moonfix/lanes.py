"""Eight doubles as one value, for numba.

Numba vectorises only whole loops over arrays, which sends each running sum through memory. These
types keep them in registers. LLVM splits them to fit the processor, so they run on any.

A loop with more sums than the registers hold takes `PART` lanes at a time, from `load_part` and
`splat_part`.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core.cgutils import get_or_insert_function
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8
# Numba keys its cache by these features too, so no machine loads code of another width.
_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
# AVX-512's registers hold 256 doubles, and those of AVX2 or NEON hold 64.
PART = WIDTH if "+avx512f" in _FEATURES else WIDTH // 2
Lanes = Any  # for annotations: such a value exists only in compiled code
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Lanes({width})")


def _vector(width: int) -> Any:
    return ir.VectorType(ir.DoubleType(), width)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        super().__init__(manager, lanes, _vector(lanes.width))


def _address(context: Any, builder: Any, signature: Any, args: Any, width: int) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _vector(width).as_pointer())


def _loader(width: int) -> Any:
    @intrinsic
    def load(_: Any, array: Any, index: Any) -> Any:
        """`array.flat[index : index + width]` of a contiguous float64 array, unchecked."""

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.load(_address(context, builder, signature, args, width), align=8)

        return _LanesType(width)(array, types.intp), emit

    return load


def _splatter(width: int) -> Any:
    @intrinsic
    def splat(_: Any, value: Any) -> Any:
        """The same number in every lane."""

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            vector = ir.Constant(_vector(width), None)
            for lane in range(width):
                vector = builder.insert_element(vector, args[0], _INDEX(lane))
            return vector

        return _LanesType(width)(types.float64), emit

    return splat


load, load_part = _loader(WIDTH), _loader(PART)
splat, splat_part = _splatter(WIDTH), _splatter(PART)


@intrinsic
def put(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """The inverse of `load`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, lanes.width), align=8)

    return types.none(array, types.intp, lanes), emit


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    """The sum of the lanes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        result = builder.extract_element(args[0], _INDEX(0))
        for lane in range(1, lanes.width):
            result = builder.fadd(result, builder.extract_element(args[0], _INDEX(lane)))
        return result

    return types.float64(lanes), emit


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, as one instruction where the processor has it."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        shape = ir.FunctionType(_vector(a.width), [_vector(a.width)] * 3)
        function = get_or_insert_function(builder.module, shape, f"llvm.fmuladd.v{a.width}f64")
        return builder.call(function, args)

    return _LanesType(a.width)(a, a, a), emit


def _define(symbol: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args)

        return _LanesType(a.width)(a, a), emit

    def implementation(a: Any, b: Any) -> Any:
        return apply(a, b)

    @overload(symbol)
    def choose(a: Any, b: Any) -> Any:
        return implementation if isinstance(a, _LanesType) and a == b else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
