"""The GSL functions under test, their ranges and their true values."""
import sys
from dataclasses import dataclass

from mpmath import (airyai, airybi, altzeta, besseli, besselj, besselk, bessely, beta, chi, ci, clsin, cos, cosh, ei,
                    ellipe, ellipk, erf, erfc, exp, expm1, gamma, gammainc, hyp0f1, lambertw, legendre, log, log1p,
                    loggamma, mpf, npdf, pi, polylog, psi, rf, rgamma, shi, si, sin, sinh, sinpi, sqrt, zeta)

from .oracle import Formula, Point

Range = tuple[float, float]  # a range of ints marks an integer argument


@dataclass(frozen=True)
class Function:
    name: str
    exact: Formula
    ranges: tuple[Range, ...]

    @property
    def symbol(self) -> str:
        return f"gsl_sf_{self.name}_e"

    @property
    def takes_mode(self) -> bool:
        return self.name.startswith(("airy", "ellint"))

    def point(self, values: list[float]) -> Point:
        """The leading values, each in its argument's type."""
        return tuple(int(x) if isinstance(low, int) else x for x, (low, _) in zip(values, self.ranges))


def _airy(f: Formula, sign: int, derivative: int) -> Formula:
    return lambda x: f(x, derivative=derivative) * (exp(sign * 2 * x * sqrt(x) / 3) if x > 0 else 1)


def _spherical(f: Formula, n: int) -> Formula:
    return lambda x: sqrt(pi / (2 * abs(x))) * f(n + mpf(1) / 2, abs(x)) * (-1 if x < 0 and n % 2 else 1)


def _fermi_dirac(j: float) -> Formula:
    return lambda x: -polylog(j + 1, -exp(x))


# The 88 one-argument functions of the published ATOMU, FPCC and MGDE evaluations.
_ONE: dict[str, Formula] = {
    "airy_Ai": airyai, "airy_Bi": airybi,
    "airy_Ai_scaled": _airy(airyai, 1, 0), "airy_Bi_scaled": _airy(airybi, -1, 0),
    "airy_Ai_deriv": _airy(airyai, 0, 1), "airy_Bi_deriv": _airy(airybi, 0, 1),
    "airy_Ai_deriv_scaled": _airy(airyai, 1, 1), "airy_Bi_deriv_scaled": _airy(airybi, -1, 1),
    **{f"bessel_{name}{n}": (lambda x, f=f, n=n: f(n, x))
       for name, f in dict(J=besselj, Y=bessely, I=besseli, K=besselk).items() for n in (0, 1)},
    **{f"bessel_I{n}_scaled": (lambda x, n=n: besseli(n, x) * exp(-abs(x))) for n in (0, 1)},
    **{f"bessel_K{n}_scaled": (lambda x, n=n: besselk(n, x) * exp(x)) for n in (0, 1)},
    **{f"bessel_j{n}": _spherical(besselj, n) for n in range(3)},
    **{f"bessel_y{n}": _spherical(bessely, n) for n in range(3)},
    **{f"bessel_i{n}_scaled": (lambda x, n=n: _spherical(besseli, n)(x) * exp(-abs(x))) for n in range(3)},
    **{f"bessel_k{n}_scaled": (lambda x, n=n: _spherical(besselk, n)(x) * exp(x)) for n in range(3)},
    "clausen": lambda x: clsin(2, x % (2 * pi)), "dilog": lambda x: polylog(2, x),
    "ellint_Kcomp": lambda k: ellipk(k * k), "ellint_Ecomp": lambda k: ellipe(k * k),
    "erfc": erfc, "log_erfc": lambda x: log1p(-erf(x)) if abs(x) < 1 else log(erfc(x)),
    "erf": erf, "erf_Z": npdf,
    "erf_Q": lambda x: erfc(x / sqrt(2)) / 2, "hazard": lambda x: 2 * npdf(x) / erfc(x / sqrt(2)),
    "exp": exp, "expm1": expm1, "exprel": lambda x: expm1(x) / x,
    "exprel_2": lambda x: 2 * (expm1(x) - x) / (x * x),
    "expint_E1": lambda x: -ei(-x), "expint_E2": lambda x: exp(-x) + x * ei(-x),
    "expint_E1_scaled": lambda x: -ei(-x) * exp(x), "expint_E2_scaled": lambda x: 1 + x * ei(-x) * exp(x),
    "expint_Ei": ei, "expint_Ei_scaled": lambda x: ei(x) * exp(-x),
    "Shi": shi, "Chi": chi, "Si": si, "Ci": ci,
    "fermi_dirac_m1": lambda x: 1 / (1 + exp(-x)), "fermi_dirac_0": lambda x: log1p(exp(x)),
    "fermi_dirac_1": _fermi_dirac(1), "fermi_dirac_2": _fermi_dirac(2), "fermi_dirac_mhalf": _fermi_dirac(-0.5),
    "fermi_dirac_half": _fermi_dirac(0.5), "fermi_dirac_3half": _fermi_dirac(1.5),
    "lngamma": loggamma, "gamma": gamma, "gammainv": rgamma,
    "lambert_W0": lambertw, "lambert_Wm1": lambda x: lambertw(x, -1 if x < 0 else 0),
    **{f"legendre_P{n}": (lambda x, n=n: [x, (3 * x * x - 1) / 2, x * (5 * x * x - 3) / 2][n - 1]) for n in (1, 2, 3)},
    "legendre_Q0": lambda x: log(abs((1 + x) / (1 - x))) / 2,
    "legendre_Q1": lambda x: x * log(abs((1 + x) / (1 - x))) / 2 - 1,
    "log": log, "log_abs": lambda x: log(abs(x)), "log_1plusx": log1p, "log_1plusx_mx": lambda x: log1p(x) - x,
    "psi": lambda x: psi(0, x),
    "psi_1": lambda x: psi(1, x) if x > 0 else (pi / sinpi(x)) ** 2 - psi(1, 1 - x),
    "synchrotron_2": lambda x: x * besselk(mpf(2) / 3, x),
    "sin": sin, "cos": cos, "sinc": lambda x: sinpi(x) / (pi * x),
    "lnsinh": lambda x: log(sinh(x)), "lncosh": lambda x: log(cosh(x)),
    "zeta": zeta, "zetam1": lambda x: zeta(x, 2), "eta": altzeta,
}

# 18 two-argument functions. The MGDE paper names only the first four of its own 18.
X, POSITIVE, ORDER, NU = (-1e3, 1e3), (0.0, 1e3), (0, 50), (0.0, 50.0)
_TWO: dict[str, tuple[Formula, Range, Range]] = {
    "bessel_Ynu": (bessely, NU, POSITIVE), "bessel_Jn": (besselj, ORDER, X), "bessel_Yn": (bessely, ORDER, POSITIVE),
    "beta": (beta, (-50.0, 50.0), (-50.0, 50.0)),
    "bessel_Jnu": (besselj, NU, POSITIVE), "bessel_In": (besseli, ORDER, X), "bessel_Kn": (besselk, ORDER, POSITIVE),
    "bessel_Inu": (besseli, NU, POSITIVE), "bessel_Knu": (besselk, NU, POSITIVE),
    "bessel_jl": (lambda n, x: _spherical(besselj, n)(x), ORDER, POSITIVE),
    "bessel_yl": (lambda n, x: _spherical(bessely, n)(x), ORDER, POSITIVE),
    "lnbeta": (lambda a, b: log(abs(beta(a, b))), NU, NU), "poch": (rf, (-50.0, 50.0), (-50.0, 50.0)),
    "gamma_inc": (gammainc, (-20.0, 50.0), (0.0, 200.0)),
    "gamma_inc_Q": (lambda a, x: gammainc(a, x, regularized=True), NU, (0.0, 200.0)),
    "hyperg_0F1": (hyp0f1, (-20.0, 50.0), X), "legendre_Pl": (legendre, ORDER, (-1.0, 1.0)),
    "laguerre_2": (lambda a, x: (a + 1) * (a + 2) / 2 - (a + 2) * x + x * x / 2, (-50.0, 50.0), X),
}

ONE_ARGUMENT = [Function(name, exact, ((-sys.float_info.max, sys.float_info.max),)) for name, exact in _ONE.items()]
TWO_ARGUMENTS = [Function(name, exact, (first, second)) for name, (exact, first, second) in _TWO.items()]
