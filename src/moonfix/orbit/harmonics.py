"""Spherical-harmonic gravity in Pines' form, eight orders at a time.

With (s, t, u) the unit position, ρ = R/r and w = ρ(s + it), the potential is

    U = GM/r · Σ_m Re[w^m Σ_k (C − iS) ρ^k A(u)],    degree n = m + k,

where A is the normalised Legendre function with its factor cos^m(latitude) taken out. A is a
polynomial, so nothing is singular at the poles. Each order has its own recursion in k, and
neighbouring orders run side by side in the lanes of one register.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from moonfix.constants import Array
from moonfix.jit import inline
from moonfix.lanes import WIDTH, fma, load, splat, total
from moonfix.moon.gravity import GravityField
from moonfix.vector import Vec, norm

_ROW = 3 * WIDTH
# As a share of the central pull, this is a hundred-thousandth of its last place.
_NEGLIGIBLE = 1e-21
_LANE_NUMBERS = np.arange(WIDTH, dtype=float)


class _Recursion(NamedTuple):
    """What depends on the degree alone. Each has a row for each k and a column for each order.

    The usual recursion A_k = a u A_(k−1) − b A_(k−2) is rescaled to V_(k+1) = α u V_k − V_(k−1)
    with V_0 = 1. The scale A/V moves into the coefficients, which saves a load and a product.

    Attributes:
        scale: A/V, or zero for a term that is left out.
        largest: a bound on the term and its derivatives, for a unit coefficient and |w| = 1.
        places: of the terms' coefficients in the field.
    """

    alpha: Array
    scale: Array
    largest: Array
    places: tuple[Array, Array]


@lru_cache(maxsize=2)
def _recursion(degree: int) -> _Recursion:
    size = degree + 1
    m = np.arange(WIDTH * math.ceil(size / WIDTH))
    k = np.arange(size + 1)[:, None]
    n = (m + k)[1:].astype(float)
    a = np.sqrt((2 * n - 1) * (2 * n + 1) / ((n - m) * (n + m)))
    ratio = np.ones((size + 1, len(m)))
    sectoral = np.sqrt((2 * m[1:] + 1) / (2 * m[1:]) * np.where(m[1:] == 1, 2, 1))
    ratio[:2] = np.cumprod(np.r_[1.0, sectoral])
    for j in range(2, size + 1):
        ratio[j] = ratio[j - 2] * a[j - 1] / a[j - 2]
    alpha = a * ratio[:-1] / ratio[1:]

    degrees = (m + k)[:-1]
    # The central term is added apart, where it cannot swamp the small ones.
    used = (degrees >= 1) & (degrees <= degree)
    # A is largest at u = 1, and its slope is at most n² times that (Markov's inequality).
    growth = np.where(n <= degree, a * (n + m) / (2 * n - 1), 0.0)
    at_pole = np.cumprod(np.vstack([ratio[:1], growth[:-1]]), axis=0)
    places = np.where(used, degrees, 0), np.where(used, m, 0)
    return _Recursion(alpha, used * ratio[:-1], used * at_pole * (degrees + 2) ** 2, places)


def _negligible_within(bounds: Array) -> Array:
    """For each block, the |w| below which it and all later ones are lost in rounding.

    `bounds` holds the most that each order can add at |w| = 1. Order m falls off as |w|^(m−1).
    """
    blocks = bounds.reshape(-1, WIDTH).sum(axis=1)[1:]
    powers = WIDTH * np.arange(1, len(blocks) + 1) - 1
    within = (_NEGLIGIBLE / np.maximum(blocks, _NEGLIGIBLE)) ** (1 / powers)
    return np.r_[0.0, np.minimum.accumulate(within[::-1])[::-1]]


def pack(field: GravityField, degree: int) -> Array:
    """The stream that `acceleration` reads.

    Each block of orders has a row of `_negligible_within`, and then for each k rows of α, C and S.
    """
    alpha, scale, largest, places = _recursion(degree)
    cosine, sine = field.cosine[places], field.sine[places]
    limits = _negligible_within((largest * (np.abs(cosine) + np.abs(sine))).sum(axis=0))
    rows, parts = np.stack([alpha, scale * cosine, scale * sine], axis=1), []
    for first, limit in zip(range(0, degree + 1, WIDTH), limits, strict=True):
        parts += [np.full(WIDTH, limit), rows[: degree + 1 - first, :, first : first + WIDTH]]
    return _aligned(np.concatenate(parts, axis=None))


def _aligned(values: Array) -> Array:
    """A copy that starts on a cache line, so that no load straddles two."""
    buffer = np.empty(len(values) + WIDTH)
    skip = -(buffer.ctypes.data // 8) % WIDTH
    result = buffer[skip : skip + len(values)]
    result[:] = values
    return result


@inline
def acceleration(
    stream: Array,
    packed_degree: int,
    degree: int,
    gm_km3_s2: float,
    radius_km: float,
    position_km: Vec,
    work: Array,
) -> Vec:
    """Gravity (km/s²) at a position in the principal axes. `work` holds 2 WIDTH doubles.

    Each block of orders is summed until its first order reaches `degree`. Near the poles the high
    orders cannot change a bit of the sum, and are left out.
    """
    r = norm(position_km)
    s, t, u = position_km[0] / r, position_km[1] / r, position_km[2] / r
    rho = radius_km / r

    # For the order m = first + lane, `order` holds w^m and `below` holds w^(m−1).
    w = complex(rho * s, rho * t)
    power = 1.0 + 0.0j
    for lane in range(WIDTH):
        work[lane], work[WIDTH + lane] = power.real, power.imag
        power *= w
    order_re, order_im = load(work, 0), load(work, WIDTH)
    stride_re, stride_im = splat(power.real), splat(power.imag)
    for lane in range(WIDTH - 1, 0, -1):
        work[lane], work[WIDTH + lane] = work[lane - 1], work[WIDTH + lane - 1]
    work[0] = work[WIDTH] = 0.0
    below_re, below_im = load(work, 0), load(work, WIDTH)
    last = w ** (WIDTH - 1)

    zero, rho_u, minus_rho2 = splat(0.0), splat(rho * u), splat(-rho * rho)
    by_s = by_t = by_u = by_r = zero
    at, size_of_w = 0, rho * math.sqrt(s * s + t * t)
    for first in range(0, degree + 1, WIDTH):
        if size_of_w < stream[at]:
            break
        at += WIDTH
        # v is ρ^k V_k, and d is its derivative by ρu.
        v, v_before, d, d_before = splat(1.0), zero, zero, zero
        cv = sv = cd = sd = cv_sums = sv_sums = zero
        for _ in range(degree + 1 - first):
            alpha = load(stream, at)
            cosine, sine = load(stream, at + WIDTH), load(stream, at + 2 * WIDTH)
            at += _ROW
            cv, sv = fma(cosine, v, cv), fma(sine, v, sv)
            cd, sd = fma(cosine, d, cd), fma(sine, d, sd)
            # A sum of running sums weights each term by its degree, for an addition alone.
            cv_sums, sv_sums = cv_sums + cv, sv_sums + sv
            factor = alpha * rho_u
            d, d_before = fma(factor, d, fma(alpha, v, minus_rho2 * d_before)), d
            v, v_before = fma(factor, v, minus_rho2 * v_before), v
        at += (packed_degree - degree) * _ROW

        lane_numbers = load(_LANE_NUMBERS, 0)
        m = lane_numbers + splat(float(first))
        top = lane_numbers + splat(degree + 2.0)
        by_s = fma(m, cv * below_re + sv * below_im, by_s)
        by_t = fma(m, sv * below_re - cv * below_im, by_t)
        by_u = by_u + cd * order_re + sd * order_im
        by_r = by_r + (top * cv - cv_sums) * order_re + (top * sv - sv_sums) * order_im

        below_re = order_re * splat(last.real) - order_im * splat(last.imag)
        below_im = order_re * splat(last.imag) + order_im * splat(last.real)
        order_re, order_im = (
            order_re * stride_re - order_im * stride_im,
            order_re * stride_im + order_im * stride_re,
        )

    gs, gt, gu = rho * total(by_s), rho * total(by_t), rho * total(by_u)
    inward = 1.0 + (total(by_r) + s * gs + t * gt + u * gu)
    g = gm_km3_s2 / (r * r)
    return g * (gs - inward * s), g * (gt - inward * t), g * (gu - inward * u)
